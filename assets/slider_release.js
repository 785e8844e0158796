// Plotly's slider moves its frames inside the browser. This tells the app where it was let go.
export default function ({ data, setTriggerValue }) {
  const plot = () => document.querySelector(`.st-key-${data.plot} .js-plotly-plot`);
  let dragging = false;
  const press = (event) => {
    dragging = Boolean(plot()?.contains(event.target) && event.target.closest(".slider-container"));
  };
  const release = () => {
    const slider = dragging && plot()?.layout.sliders[0];
    dragging = false;
    if (slider) setTriggerValue("released", slider.steps[slider.active].value);
  };
  document.addEventListener("pointerdown", press, true);
  document.addEventListener("pointerup", release, true);
  return () => {
    document.removeEventListener("pointerdown", press, true);
    document.removeEventListener("pointerup", release, true);
  };
}
