// Reads the URL's parameters, and starts Python.
{
  const { runtime, page, status } = FractalEcg;
  const asked = Object.fromEntries(new URLSearchParams(location.search));
  const strip = document.getElementById("strip");

  if (asked.embed === "1") document.documentElement.dataset.embed = "";
  if (!asked.record) asked.example ||= runtime.examples[0].name;
  // The first screen is a picture of the default example, and must not pass for anything else.
  if (
    asked.record ||
    asked.example !== runtime.examples[0].name ||
    (asked.method ?? "recommended") !== "recommended"
  ) {
    for (const element of document.querySelectorAll(".first-screen")) element.remove();
  }

  let width;
  const reportWidth = () => {
    if (strip.clientWidth && strip.clientWidth !== width) {
      width = strip.clientWidth;
      status.sendNewest("resize", { width });
    }
  };

  runtime.start();
  page.useTheme(asked.theme);
  reportWidth();
  new ResizeObserver(reportWidth).observe(strip);
  page.show({ ...asked, theme: undefined }).catch(() => {}); // the page shows why
}
