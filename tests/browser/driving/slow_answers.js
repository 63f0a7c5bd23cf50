// While `window.held` is a list, what the server sends waits in it, as behind a busy server, until `deliver` is called.

const listen = WebSocket.prototype.addEventListener;
WebSocket.prototype.addEventListener = function (type, handler, ...options) {
  const delayed = (event) =>
    window.held ? window.held.push(Object.assign(() => handler(event), { data: event.data })) : handler(event);
  listen.call(this, type, type === "message" ? delayed : handler, ...options);
};

window.deliver = () => {
  const late = window.held ?? [];
  window.held = null;
  late.forEach((handle) => handle());
};

// The bytes of the short answers that wait, which include the end of each drawing.
window.shortHeld = () =>
  window.held.filter(({ data }) => data.byteLength < 250).map(({ data }) => [...new Uint8Array(data)]);
