// On a page opened from disk, a browser ignores a link's `download` and refuses `fetch`.
// It does load scripts, so each file has a twin, NAME.js, which calls this.
function saveSource(name, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a.btn-download-source-button");
  if (!link) return;
  link.download = "";
  if (location.protocol !== "file:") return;
  event.preventDefault();
  const twin = Object.assign(document.createElement("script"), { src: `${link.href}.js` });
  twin.onerror = () => location.assign(link.href);
  document.head.append(twin);
});
