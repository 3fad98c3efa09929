// A tank gauge per vessel.

function doing({ vessel, span, active, breach }) {
  if (breach) return `✕ Breaks rule ${breach.rule}`;
  if (!vessel.used) return "Not used";
  if (!span) return "Not yet on charter";
  return active ? describe(span) : `Finished at ${span.to}`;
}

/** Draws the gauges, and returns the function that sets them. */
function makeGauges() {
  d3.select("#tanks").classed("crowded", crowded);
  const gauge = d3.select("#gauges").selectAll("div").data(story.vessels).join("div");
  gauge.append("strong").attr("class", "name").attr("title", (vessel) => vessel.name).text((vessel) => vessel.name);
  gauge.append("span").attr("class", "level");
  const tank = gauge.append("div").attr("class", "tank").attr("role", "meter")
    .attr("aria-label", (vessel) => vessel.name)
    .attr("aria-valuemin", 0)
    .attr("aria-valuemax", (vessel) => vessel.capacity_m3);
  tank.append("div").attr("class", "forbidden")
    .style("left", ({ forbidden }) => `${100 * forbidden[0]}%`)
    .style("right", ({ forbidden }) => `${100 * (1 - forbidden[1])}%`);
  tank.append("div").attr("class", "fill");
  gauge.append("span").attr("class", "doing");

  const filled = (state) => state.m3 / state.vessel.capacity_m3;
  return (states) => {
    gauge.data(states).attr("class", (state) => `gauge ${zone(state.span)}${state.breach ? " broken" : ""}`);
    gauge.select(".level").call(retext, (state) => `${showM3(state.m3)} · ${whole(100 * filled(state))} %`);
    gauge.select(".tank").attr("aria-valuenow", (state) => state.m3.toFixed(1));
    gauge.select(".fill").style("transform", (state) => `scaleX(${Math.max(filled(state), 0).toFixed(3)})`);
    gauge.select(".doing").call(retext, doing);
  };
}
