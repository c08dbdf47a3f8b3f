// The switch for a chapter's code. Without it, each folded cell still opens on its own.
{
  const CHOICES = { none: "None", main: "Main steps", all: "All" };
  const KEY = "infantcore-code";

  // A browser may refuse storage. The choice then lasts for the page.
  const stored = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  };

  const show = (choice) => {
    document.documentElement.dataset.code = choice;
    for (const cell of document.querySelectorAll(".cell > details.above-input")) {
      cell.open = choice === "all";
    }
  };

  addEventListener("DOMContentLoaded", () => {
    const links = document.querySelector("p.editions");
    if (!links || !document.querySelector(".cell_input")) return;
    const options = Object.entries(CHOICES).map(
      ([value, text]) => `<label><input type="radio" name="code" value="${value}">${text}</label>`,
    );
    links.insertAdjacentHTML(
      "afterend",
      `<form class="code-switch" autocomplete="off"><div role="radiogroup" aria-label="Code shown">
        <span aria-hidden="true">Code:</span>${options.join("")}</div></form>`,
    );
    const form = links.nextElementSibling;
    form.code.value = "main";
    form.code.value = stored((store) => store.getItem(KEY)); // an unknown value changes nothing
    show(form.code.value);
    form.addEventListener("change", () => {
      show(form.code.value);
      stored((store) => store.setItem(KEY, form.code.value));
    });
  });
}

// What the theme and its extensions leave unnamed or out of the keyboard's reach.
addEventListener("DOMContentLoaded", () => {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  each(".cell summary[aria-label]", (summary) => summary.removeAttribute("aria-label"));
  each("div.citation", (entry) => Object.assign(entry, { role: "listitem" }));
  each(".bd-sidebar-primary", (sidebar) => {
    Object.assign(sidebar, { role: "complementary", ariaLabel: "The book" });
  });
  each(".bd-links a + details > summary", (summary) => {
    summary.ariaLabel = `Pages under ${summary.parentElement.previousElementSibling.textContent}`;
  });
  // The theme does this only when the window changes, and so misses what is unfolded later.
  const scrolling = new ResizeObserver((boxes) => {
    for (const { target } of boxes) if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
  });
  each("article :is(pre, div.math, dl.py, .output, .pst-scrollable-table-container)", (box) =>
    scrolling.observe(box),
  );
});
