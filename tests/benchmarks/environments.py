"""Steps a second of our Gymnasium environment on ta41, against job_shop_lib's and JSSEnv's.

    python -m venv .venv-peers && .venv-peers/bin/pip install job-shop-lib JSSEnv
    python -m tests.benchmarks.environments .venv-peers/bin/python

Each plays random allowed actions in a process of its own, and they take turns. Only the CPU time inside `reset` and
`step` counts. job_shop_lib gets its lightest set-up: the smallest graph, and one feature.
"""

import json
import random
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROUNDS, SECONDS = 3, 1.0


def ours():
    import gymnasium

    env = gymnasium.make("moql_core:moql/JobShop-v0", instance="ta41")
    return env, lambda: env.action_masks().nonzero()[0].tolist()


def jssenv():
    from JSSEnv.envs import jss_env

    env = jss_env.JssEnv({"instance_path": Path(jss_env.__file__).parent / "instances" / "ta41"})
    return env, lambda: env.get_legal_actions().nonzero()[0].tolist()


def job_shop_lib():
    from job_shop_lib.benchmarking import load_benchmark_instance
    from job_shop_lib.graphs import build_resource_task_graph
    from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv

    env = SingleJobShopGraphEnv(build_resource_task_graph(load_benchmark_instance("ta41")), ["is_ready"])
    return env, lambda: [(each.job_id, each.machine_id) for each in env.dispatcher.available_operations()]


ENVIRONMENTS = {"MOQL": ours, "JSSEnv": jssenv, "job_shop_lib": job_shop_lib}


def steps_a_second(name):
    """A first episode chooses the actions, and warms up. Replaying it is timed, since all three are deterministic."""
    env, allowed = ENVIRONMENTS[name]()
    rng, actions, done = random.Random(1), [], False
    env.reset()
    while not done:
        actions.append(rng.choice(allowed()))
        done = env.step(actions[-1])[2]
    began, steps = time.process_time(), 0
    while time.process_time() - began < SECONDS:
        env.reset()
        for action in actions:
            done = env.step(action)[2]
        assert done
        steps += len(actions)
    return steps / (time.process_time() - began)


def main(peers_python):
    rates = {name: [] for name in ENVIRONMENTS}
    for _ in range(ROUNDS):
        for name in list(rates):
            python = sys.executable if name == "MOQL" else peers_python
            code = f"import runpy; print(runpy.run_path({__file__!r})['steps_a_second']({name!r}))"
            done = subprocess.run([python, "-c", code], capture_output=True, text=True, check=False)
            if done.returncode:
                print(f"{name} did not run: {done.stderr.strip().splitlines()[-1]}")
                del rates[name]
            else:
                rates[name].append(json.loads(done.stdout.splitlines()[-1]))
    medians = {name: statistics.median(own) for name, own in rates.items()}
    for name, rate in medians.items():
        print(f"{name:14} {rate:10,.0f} steps a second ({min(rates[name]):,.0f} to {max(rates[name]):,.0f})")
    own = medians.pop("MOQL")
    if medians:
        print(f"MOQL is {own / max(medians.values()):.1f} times as fast as {max(medians, key=medians.get)}.")


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else sys.executable)
