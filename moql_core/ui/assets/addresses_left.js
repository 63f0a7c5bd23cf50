// Tells the next page, by a cookie, which addresses this one showed while it was being left. A reload asks for the
// address of the moment when it began, and a late answer from the server may bring a newer one before the page goes.

const MOMENT_MS = 1000;
const MOST_ADDRESSES = 4;

function noteAddressesLeft() {
  const earlier = [];
  const query = () => location.search.slice(1);
  let leavingSince;

  const push = history.pushState;
  history.pushState = (...details) => {
    earlier.push({ query: query(), until: performance.now() });
    push.apply(history, details);
  };
  window.addEventListener("beforeunload", () => (leavingSince = performance.now()));
  window.addEventListener("pagehide", () => {
    const since = (leavingSince ?? performance.now()) - MOMENT_MS;
    const lately = earlier.filter(({ until }) => until > since).map((address) => address.query);
    const queries = [...lately, query()].slice(-MOST_ADDRESSES).map(encodeURIComponent);
    document.cookie = `moql_left=${queries.join("|")}; path=/; max-age=60; samesite=strict`;
  });
  return true;
}

window.moqlNotesAddresses ??= noteAddressesLeft();
