// Saves a file that the server has sent, once, and says so.
const saved = new Set();

export default function ({ data, setTriggerValue }) {
  if (saved.has(data.id)) return;
  saved.add(data.id);
  const bytes = Uint8Array.from(atob(data.base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: data.name }).click();
  setTriggerValue("saved", data.id);
}
