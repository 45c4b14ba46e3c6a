// One turn of the game. Choosing shares needs no server; only "Next week" does, since the next price is kept there.

function draw(svg, { prices, strike, weeks, reach }) {
  // The scale follows what has been seen and the volatility, so it gives nothing away.
  const low = Math.min(...prices, strike, prices[0] - reach);
  const high = Math.max(...prices, strike, prices[0] + reach);
  const x = (week) => `${1 + (98 * week) / weeks}%`;
  const y = (price) => `${82 - (74 * (price - low)) / (high - low)}%`;
  const add = (tag, attributes, words = "") => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = words;
  };
  const [week, now] = [prices.length - 1, prices.at(-1)];
  const late = week > weeks / 2;

  svg.replaceChildren();
  svg.setAttribute("aria-label", `The share's price by week: ${prices.join(", ")}`);
  add("line", { class: "frame", x1: x(0), x2: x(weeks), y1: "88%", y2: "88%" });
  add("text", { x: x(0), y: "99%" }, "Week 0");
  add("text", { x: x(weeks), y: "99%", "text-anchor": "end" }, `Expiry, week ${weeks}`);
  add("line", { class: "strike", x1: x(0), x2: x(weeks), y1: y(strike), y2: y(strike) });
  add("text", { x: x(weeks), y: y(strike), dy: now > strike ? 15 : -6, "text-anchor": "end" }, `Strike ${strike}`);
  prices.slice(1).forEach((price, before) => {
    add("line", { class: "price", x1: x(before), y1: y(prices[before]), x2: x(before + 1), y2: y(price) });
  });
  add("circle", { class: "now", cx: x(week), cy: y(now), r: 5 });
  const beside = { dy: now < strike ? 19 : -10, "text-anchor": late ? "middle" : "start", "font-weight": 600 };
  add("text", { x: x(week), y: y(now), ...beside }, now.toFixed(2));
}

export default function ({ data, parentElement, setTriggerValue }) {
  const find = (selector) => parentElement.querySelector(selector);
  const [form, box, slider, hint] = ["form", "[type=number]", "[type=range]", ".hint"].map(find);

  const describe = () => {
    const change = slider.valueAsNumber - data.held;
    const trade = change ? `${change > 0 ? "Buy" : "Sell"} ${Math.abs(change)} at ${data.prices.at(-1).toFixed(2)}.` : "";
    const short = data.limits[0] < 0 ? "Below zero, you sell borrowed shares." : "";
    find("output").textContent = `You hold ${data.held}. ${trade || short}`;
  };
  const choose = (shares) => {
    box.value = slider.value = shares;
    describe();
  };

  if (form.turn !== data.turn) {
    form.turn = data.turn;
    for (const input of [box, slider]) [input.min, input.max] = data.limits;
    choose(data.held);
    draw(find("svg"), data);
    if (box.matches(":focus")) box.select();
  }
  hint.hidden = data.hint === null;
  hint.onclick = () => choose(data.hint);
  slider.oninput = () => choose(slider.value);
  slider.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    form.requestSubmit();
  };
  box.oninput = () => {
    if (box.validity.valid) slider.value = box.value;
    describe();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    setTriggerValue("trade", { week: data.prices.length - 1, shares: box.valueAsNumber });
  };
}
