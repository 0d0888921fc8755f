// The last of the scripts, which are joined into one module in the order of `document.SCRIPTS`.

byId("explorer").hidden = false;
startSelection();
startDetails();
startTimelines();
startRiders();
startMap();
startCharts();
update({});

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
