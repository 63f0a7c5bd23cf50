// The browser's half of shared/inputs.py: nothing that a user does is undone or dropped, however busy the machine is.

const STARTING_VALUE = '{"starting": true}';

function findApp() {
  const element = document.querySelector(".stApp");
  let fiber = element[Object.keys(element).find((key) => key.startsWith("__reactFiber"))];
  while (fiber && !fiber.stateNode?.handleDeltaMsg) fiber = fiber.return;
  return fiber?.stateNode;
}

// The server tells a widget its value with every drawing until the browser has reported it, since any one drawing may
// be dropped. Such a drawing can arrive after the user has moved the widget, so only a widget without a value obeys it.
function ignoreLateStartingValues(app) {
  const handle = app.handleDeltaMsg;
  app.handleDeltaMsg = (delta, metadata, ...details) => {
    if (metadata?.agentProps === STARTING_VALUE) {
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

if (!window.moqlApp) {
  window.moqlApp = findApp();
  ignoreLateStartingValues(window.moqlApp);
  sendBeforeLeaving(window.moqlApp);
}
