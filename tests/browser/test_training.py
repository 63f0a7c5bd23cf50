"""Training on the Learn page, and the way of its policy to a file and to Solve."""

from playwright.sync_api import expect

from moql_core import read, solve
from moql_core.methods.policy.weights import read_policy

from .driving.actions import points, press, run_to_end, settle, visit, wait_for_points


def upload_policy(page, data):
    settle(page)
    if not (box := page.get_by_test_id("stPopoverBody")).is_visible():
        press(page, "Upload a policy")
    box.locator("input[type=file]").set_input_files({"name": "mine.policy", "mimeType": "text/plain", "buffer": data})


def test_train_stop_download_upload_go_on_and_solve(page):
    main = page.get_by_test_id("stMain")
    visit(page, "/Learn")
    page.get_by_role("radio", name="Trained agents").click()
    expect(page.locator(".reasons")).to_contain_text("What spoke for each job")
    assert page.locator(".st-key-learn-bar").bounding_box()["height"] < 60
    press(page, "Train your own")
    expect(main).to_contain_text("Train a policy")
    page.get_by_role("slider", name="Steps").press("End")
    expect(page.get_by_test_id("stSliderThumbValue")).to_have_text("10,000")
    settle(page)
    press(page, "Train")
    expect(main).to_contain_text("better than the best rule's")
    press(page, "Stop")
    expect(main).to_contain_text("Stopped")
    settle(page)
    with page.expect_download() as download:
        press(page, "Download")
    file = download.value.path()
    policy = read_policy(file)
    expect(main).to_contain_text(f"({policy.fingerprint}) · step {policy.steps_done:,} of 10,000")
    assert points(page, "learn_training", "policy") == list(policy.curve)

    upload_policy(page, file.read_bytes()[:-100])
    expect(page.get_by_role("alert")).to_contain_text("mine.policy: the file is damaged")
    upload_policy(page, file.read_bytes())
    expect(main).to_contain_text(f"mine.policy ({policy.fingerprint})")
    page.keyboard.press("Escape")
    press(page, "Use on Solve")
    expect(page.get_by_role("combobox", name="Policy")).to_be_visible()
    settle(page)
    page.get_by_role("radio", name="Full speed").click()
    run_to_end(page)
    expect(page.locator(".st-key-status")).to_contain_text(f"policy mine.policy ({policy.fingerprint})")
    wait_for_points(page, solve(read("la03"), "policy", cycles=512, policy=policy).front.points)
    expect(main).to_contain_text("Found by the agents")

    visit(page, "/Learn?view=train")
    press(page, "Go on")
    page.wait_for_function(
        "(count) => document.querySelector('.st-key-learn_training .js-plotly-plot')?.data?.[0].x.length > count",
        arg=len(policy.curve),
    )
    press(page, "Stop")
    expect(main).to_contain_text("Stopped")
