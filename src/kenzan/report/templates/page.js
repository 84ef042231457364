"use strict";
const filters = document.querySelector(".filters");

function show(verdict) {
  for (const button of filters.children) {
    button.setAttribute("aria-pressed", button.value === verdict);
  }
  for (const claim of document.querySelectorAll(".claim")) {
    claim.hidden = verdict !== "" && claim.dataset.verdict !== verdict;
  }
}

// A link to a claim wins over a filter that hides it.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.hidden) {
    show("");
    target.scrollIntoView();
  }
}

if (filters) {
  const asked = new URLSearchParams(location.search).get("verdict");
  filters.hidden = false;
  for (const button of filters.children) {
    button.addEventListener("click", () => {
      show(button.value);
      filters.previousElementSibling.scrollIntoView({ block: "nearest" });
    });
    if (button.value === asked) show(asked);
  }
  for (const link of document.querySelectorAll('a[href^="#"]')) {
    link.addEventListener("click", () => reveal(link.hash));
  }
  addEventListener("hashchange", () => reveal(location.hash));
  reveal(location.hash);
}
