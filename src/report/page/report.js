// Prints one table of the page on its own.

for (const sheet of document.querySelectorAll(".sheet")) {
  sheet.querySelector(".print")?.addEventListener("click", () => {
    sheet.classList.add("printed-alone");
    addEventListener("afterprint", () => sheet.classList.remove("printed-alone"), { once: true });
    print();
  });
}
