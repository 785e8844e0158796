// Plotly's slider moves its frames inside the browser. This tells the app where it was let go.
export default function ({ data, setTriggerValue }) {
  const press = (event) => {
    const plot = event.target.closest?.(`.st-key-${data.plot} .slider-container`)?.closest(".js-plotly-plot");
    if (!plot) return;
    const release = () => {
      const { steps, active } = plot.layout.sliders[0];
      setTriggerValue("released", steps[active].value);
    };
    document.addEventListener("pointerup", release, { capture: true, once: true });
  };
  document.addEventListener("pointerdown", press, true);
  return () => document.removeEventListener("pointerdown", press, true);
}
