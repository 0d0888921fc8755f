// The two charts that only some problems have: calls through the day, and tomorrow's costs.

/** `bins` are stacks of [height, colour], between `from` and `to`. */
function histogram({ width, from, to, bins, ticks, tickText, heightText, marker }) {
  const [left, top, floor] = [40, 22, 218];
  const most = largest(
    bins.map((stack) => stack.reduce((sum, [height]) => sum + height, 0)),
    1,
  );
  const x = (value) => left + ((width - left - 20) * (value - from)) / (to - from);
  const y = (height) => floor - ((floor - top) * height) / most;
  const size = (to - from) / bins.length;
  const label = (text, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, text);
  const bars = bins.flatMap((stack, k) => {
    let below = 0;
    return stack.map(([height, fill]) =>
      svg("rect", {
        fill,
        x: x(from + k * size),
        y: y((below += height)),
        width: Math.max(x(size) - x(0) - 1.5, 1),
        height: floor - y(height),
      }),
    );
  });
  return svg(
    "svg",
    { viewBox: `0 0 ${width} 240`, "aria-hidden": true },
    multiples(roundStep(Math.max(most / 2, 1)), 0, most).flatMap((height) => [
      svg("path", { d: `M${left} ${y(height)}H${width - 20}`, stroke: "#e1e0da" }),
      label(heightText(height), { x: left - 6, y: y(height) + 4, "text-anchor": "end" }),
    ]),
    bars,
    ticks.map((tick) => label(tickText(tick), { x: x(tick), y: floor + 17 })),
    marker !== undefined && [
      svg("path", { d: `M${x(marker)} ${top - 5}V${floor}`, stroke: DARK, "stroke-width": 2 }),
      label("Expected", { x: x(marker), y: 12 }),
    ],
  );
}

function callsChart(width) {
  const times = data.calls.map(([time]) => time),
    [first, last] = [smallest(times), largest(times)];
  const size = last - first > 360 ? 60 * Math.ceil((last - first) / 2880) : 15;
  const from = size * Math.floor(first / size),
    count = Math.floor((last - from) / size) + 1;
  const bins = Array.from({ length: count }, () => [
    [0, "#0b6478"],
    [0, RED],
  ]);
  for (const [time, accepted] of data.calls)
    bins[Math.floor((time - from) / size)][accepted ? 0 : 1][0]++;
  const to = from + count * size,
    ticks = clockTicks(from, to, width / 70);
  return histogram({ width, from, to, bins, ticks, tickText: clock, heightText: number });
}

/** `data.costs` are percentiles, so a hundredth of the days lie between each and the next. */
function costsChart(width) {
  const { costs } = data,
    [least, most] = [costs[0], costs.at(-1)];
  const size = roundStep((most - least || Math.abs(most) || 1) / 12);
  const from = size * Math.floor(least / size),
    count = Math.floor((most - from) / size) + 1;
  const shareBelow = (cost) => {
    const k = costs.findIndex((each) => each >= cost);
    if (k <= 0) return k ? 100 : 0;
    return (100 * (k - (costs[k] - cost) / (costs[k] - costs[k - 1]))) / (costs.length - 1);
  };
  const share = (k) => shareBelow(from + (k + 1) * size) - shareBelow(from + k * size);
  const bins = Array.from({ length: count }, (_, k) => [[share(k), "#8fc3cf"]]),
    to = from + count * size;
  return histogram({
    width,
    from,
    to,
    bins,
    marker: data.expected,
    ticks: multiples(roundStep((to - from) / (width / 150)), from, to),
    tickText: (cost) => number(cost, 2),
    heightText: (percent) => `${percent}%`,
  });
}

function startCharts() {
  for (const [id, chart] of [
    ["calls-chart", callsChart],
    ["costs-chart", costsChart],
  ]) {
    const frame = byId(id),
      draw = () => frame.replaceChildren(chart(frame.clientWidth));
    if (!frame) continue;
    draw();
    onWidthChange(frame, draw);
  }
}
