// Text reaches the app only when its box is left. A download that is clicked straight from one waits for that.
function holdDownloadsWhileTyping() {
  let typing = false;
  const press = () => (typing = document.activeElement.matches("textarea, input[type=text], input[type=number]"));
  const click = (event) => {
    const place = event.target.closest?.(':--download-button')?.closest('[class*="st-key-"]');
    if (!place || !typing || !event.isTrusted) return;
    event.stopPropagation();
    const key = [...place.classList].find((name) => name.startsWith("st-key-"));
    const retry = (tries) =>
      tries && !document.querySelector(':--idle')
        ? setTimeout(retry, 200, tries - 1)
        : document.querySelector(`.${key} button`)?.click();
    setTimeout(retry, 700, 50);
  };
  addEventListener("pointerdown", press, true);
  addEventListener("click", click, true);
}

// Streamlit reports selections, so it takes a second click on a mark for letting go of it. It knows no sliders.
function reportGestures() {
  const press = (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    const key = plot?.closest('[class*="st-key-plot_"]')?.className.match(/st-key-plot_(\S+)/)[1];
    if (!key) return;
    const tell = (kind, value) => window.lagvizTell("gesture", { kind, plot: key, value });
    if (event.target.closest(".slider-container")) {
      const release = () => tell("release", plot.layout.sliders[0].steps[plot.layout.sliders[0].active].value);
      addEventListener("pointerup", release, { capture: true, once: true });
      return;
    }
    plot.removeListener("plotly_click", plot.lagvizClick ?? (() => {}));
    plot.lagvizClick = ({ points }) => {
      const { x, y, customdata } = points.find((point) => point.customdata !== undefined) ?? points[0];
      tell("click", { x, y, customdata: ArrayBuffer.isView(customdata) ? [...customdata] : customdata });
    };
    plot.on("plotly_click", plot.lagvizClick);
  };
  addEventListener("pointerdown", press, true);
}

// Streamlit leaves the focus on the button, and puts the menu at the far end of the page.
function focusMenusAsTheyOpen() {
  const opened = new WeakSet();
  const focus = (menu) => {
    if (!menu.isConnected || menu.contains(document.activeElement)) return;
    menu.tabIndex = -1;
    menu.focus({ preventScroll: true });
    // It is hidden until it has been given its place.
    requestAnimationFrame(() => focus(menu));
  };
  const look = () => {
    const menu = document.querySelector(':--menu');
    if (menu && !opened.has(menu)) focus(menu);
    if (menu) opened.add(menu);
  };
  new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
  look();
}

export default function ({ data, setTriggerValue }) {
  if (!window.lagvizTell) [holdDownloadsWhileTyping, reportGestures, focusMenusAsTheyOpen].forEach((start) => start());
  window.lagvizTell = setTriggerValue;
  document.cookie = data.cookie + (location.protocol === "https:" ? "; Secure" : "");

  // The address follows every control. Only a change of page should be a step for the Back button.
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
  };

  if (data.image && window.lagvizImage !== data.image.id) {
    window.lagvizImage = data.image.id;
    const { figure, options } = data.image;
    // The page knows which frame its slider shows.
    const live = document.querySelector(`.st-key-plot_${options.filename} .js-plotly-plot`);
    if (live?.layout.sliders?.length) {
      figure.data = live.data;
      figure.layout.sliders[0].active = live.layout.sliders[0].active;
    }
    window.Plotly.downloadImage(figure, options);
  }

  let waiting;
  const measure = () => {
    clearTimeout(waiting);
    if (data.height && Math.abs(data.height - innerHeight) > 20) {
      waiting = setTimeout(() => setTriggerValue("height", Math.round(innerHeight)), 200);
    }
  };
  measure();
  addEventListener("resize", measure);
  return () => removeEventListener("resize", measure);
}
