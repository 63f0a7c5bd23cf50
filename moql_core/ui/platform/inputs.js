// The browser's half of inputs.py: nothing that a user does is undone or dropped, however busy the machine is.

const STARTING_VALUE = '{"starting": true}';
const REQUESTS_UNDER_WAY = 50;

function findApp() {
  const element = document.querySelector(".stApp");
  let fiber = element[Object.keys(element).find((key) => key.startsWith("__reactFiber"))];
  while (fiber && !fiber.stateNode?.handleDeltaMsg) fiber = fiber.return;
  return fiber?.stateNode;
}

// The server tells a widget its value with every drawing, since any one drawing may be dropped. Such a drawing can
// arrive after the user has moved the widget, so only a widget without a value obeys it.
function ignoreLateStartingValues(app) {
  const handle = app.handleDeltaMsg;
  const tabLabels = {};
  app.handleDeltaMsg = (delta, metadata, ...details) => {
    const { tab, tabContainer: tabs } = delta.addBlock ?? {};
    const labelsAt = (path) => (tabLabels[path] ??= []);
    if (tab) labelsAt(metadata.deltaPath.slice(0, -1))[metadata.deltaPath.at(-1)] = tab.label;
    if (metadata?.agentProps === STARTING_VALUE && tabs) {
      const told = tabs.defaultTabIndex;
      const open = () => labelsAt(metadata.deltaPath).indexOf(app.widgetMgr.getStringValue(tabs));
      Object.defineProperty(tabs, "defaultTabIndex", { get: () => (open() < 0 ? told : open()), set() {} });
    } else if (metadata?.agentProps === STARTING_VALUE) {
      const widget = delta.newElement[delta.newElement.type];
      Object.defineProperty(widget, "setValue", { get: () => !app.widgetMgr.getWidgetState(widget), set() {} });
    }
    handle(delta, metadata, ...details);
  };
}

// Streamlit sends a change from a timer, which a busy page may not get to before a reload.
function sendBeforeLeaving({ widgetMgr: widgets }) {
  window.addEventListener("beforeunload", () => {
    if (!widgets.flushScheduled) return;
    widgets.sendUpdateWidgetsMessage(widgets.scheduledFragmentId);
    // The timer may still come, and must not press a button again.
    widgets.pendingTriggerIds.forEach((id) => widgets.deleteWidgetState(id));
  });
}

// Streamlit empties the screen for a drawing of another page than the one shown. A busy browser may not yet show the
// page that has just arrived, and would wipe it out for its first poll, which draws only a part.
function emptyOnlyForAnotherPage(app) {
  const { handleNewSession: begin, clearAppState: empty } = app;
  let page, isSamePage;
  app.handleNewSession = (drawing, ...details) => {
    [isSamePage, page] = [drawing.pageScriptHash === page, drawing.pageScriptHash];
    begin(drawing, ...details);
  };
  app.clearAppState = (appHash, scriptRunId, ...details) =>
    isSamePage ? app.setState({ scriptRunId }) : empty.call(app, appHash, scriptRunId, ...details);
}

// A request lists the large messages that the browser has, and its answer only names them. A late answer to an earlier
// request can make the browser forget one in between, and Streamlit then ends the connection.
function keepListedMessages(app) {
  const { cache } = app.connectionManager.websocketConnection;
  const { getCachedMessageHashes: list, processMessagePayload: take } = cache;
  const listed = [];
  cache.getCachedMessageHashes = () => {
    if (listed.push(new Map(cache.messages)) > REQUESTS_UNDER_WAY) listed.shift();
    return list.call(cache);
  };
  cache.processMessagePayload = (message, ...details) => {
    const hash = message.refHash;
    const forgotten = hash && !cache.messages.has(hash) && listed.findLast((messages) => messages.has(hash));
    if (forgotten) cache.messages.set(hash, forgotten.get(hash));
    return take.call(cache, message, ...details);
  };
}

if (!window.moqlApp) {
  window.moqlApp = findApp();
  ignoreLateStartingValues(window.moqlApp);
  sendBeforeLeaving(window.moqlApp);
  emptyOnlyForAnotherPage(window.moqlApp);
  keepListedMessages(window.moqlApp);
}
