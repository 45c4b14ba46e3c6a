// Streamlit's own copy button shows only under a mouse, which a phone does not have.

async function copy(words) {
  if (navigator.clipboard) return navigator.clipboard.writeText(words);
  // A classroom's plain-HTTP server has no navigator.clipboard.
  const box = Object.assign(document.createElement("textarea"), { value: words, readOnly: true });
  box.style.cssText = "position: fixed; top: 0; opacity: 0";
  document.body.append(box);
  box.select();
  const copied = document.execCommand("copy");
  box.remove();
  if (!copied) throw new Error("Copying is blocked");
}

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button");
  const say = (words) => {
    button.textContent = words;
    setTimeout(() => (button.textContent = "Copy the link"), 2500);
  };
  button.onclick = () => {
    // A name that has only just been typed is not yet in the server's link.
    const link = new URL(data.link, location.href);
    const name = document.querySelector(".st-key-hand-in input").value.trim();
    if (name) link.searchParams.set(data.parameter, name);
    copy(link.href).then(() => say("Copied"), () => say("Copying is blocked"));
  };
}
