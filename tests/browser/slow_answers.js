// While `window.held` is a list, what the server sends waits in it, as behind a busy server, until `deliver` is called.

const listen = WebSocket.prototype.addEventListener;
WebSocket.prototype.addEventListener = function (type, handler, ...options) {
  const delayed = (event) => (window.held ? window.held.push(() => handler(event)) : handler(event));
  listen.call(this, type, type === "message" ? delayed : handler, ...options);
};

window.deliver = () => {
  const late = window.held ?? [];
  window.held = null;
  late.forEach((handle) => handle());
};
