// Lists the terms of the open page first, and narrows the list as a word is typed.

const words = (text) => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}&]+/gu, " ").trim()} `;

export default function ({ parentElement }) {
  const find = (selector) => parentElement.querySelector(selector);
  const dialog = find("dialog");
  const search = find("input");
  const entries = (dialog.entries ??= [...parentElement.querySelectorAll("dl > div")]);

  const narrow = () => {
    const wanted = words(search.value).trimEnd();
    const named = entries.filter((entry) => words(entry.firstChild.textContent).includes(wanted));
    const found = named.length ? named : entries.filter((entry) => words(entry.lastChild.textContent).includes(wanted));
    for (const entry of entries) entry.hidden = !found.includes(entry);
  };

  find(".open").onclick = () => {
    const parts = document.querySelectorAll("[data-testid=stMain], [data-testid=stSidebarUserContent]");
    // An icon's text is its name, such as arrow_forward.
    const page = words([...parts].map((part) => part.innerText.replace(/\w+_\w+/g, "")).join(" "));
    const isOnPage = (name) => page.includes(words(name)) || page.includes(words(`${name}s`));
    for (const entry of entries) {
      find(entry.firstChild.textContent.split(", ").some(isOnPage) ? ".here" : ".others").append(entry);
    }
    search.value = "";
    narrow();
    dialog.showModal();
    dialog.scrollTop = 0;
    // A phone's keyboard would cover the list.
    if (matchMedia("(pointer: coarse)").matches) find(".close").focus();
  };
  search.oninput = narrow;
  find("form").onsubmit = (event) => event.preventDefault();
  find(".close").onclick = () => dialog.close();
  dialog.onclick = (event) => event.clientX < dialog.offsetLeft && event.target === dialog && dialog.close();
  // Streamlit takes a bare letter for a shortcut unless it sees a text box, which it cannot in here.
  dialog.onkeydown = (event) => event.stopPropagation();
}
