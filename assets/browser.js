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
  return true;
}

export default function ({ data, setTriggerValue }) {
  window.lagvizHolding ??= holdDownloadsWhileTyping();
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
