// A file dropped anywhere on the page is checked. Left to itself, the browser would open it.
const field = document.querySelector("main input[type=file]");

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const first = new DataTransfer();
  first.items.add(event.dataTransfer.files[0]);
  field.files = first.files;
  field.form.requestSubmit();
});
