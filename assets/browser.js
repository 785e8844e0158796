export default function ({ data, setTriggerValue }) {
  document.cookie = data.cookie + (location.protocol === "https:" ? "; Secure" : "");

  // The address follows every control. Only a change of page should be a step for the Back button.
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
  };

  if (data.image && window.lagvizImage !== data.image.id) {
    window.lagvizImage = data.image.id;
    window.Plotly.downloadImage(data.image.figure, data.image.options);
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
