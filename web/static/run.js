// A run's page: the viewer, and either the live feed or the editor.
import { Editor } from "./editor.js";
import { ask, poll, showParts } from "./net.js";
import { Viewer } from "./viewer.js";

const [SAMPLES_MS, PROGRESS_MS, RETRY_MS] = [150, 500, 1000];
const viewer = new Viewer(document.getElementById("viewer"));
const live = document.getElementById("live");
const editor = document.getElementById("editor");

async function showProgress() {
  const progress = await (await ask(live.dataset.progress)).json();
  if (progress.ended) {
    location.reload();
    return false;
  }
  showParts(progress.parts);
  viewer.show(progress.drawing);
  for (const part of document.querySelectorAll("[data-when]")) {
    part.hidden = part.dataset.when !== progress.state;
  }
  return true;
}

if (live) {
  poll(() => viewer.catchUp(), SAMPLES_MS);
  poll(showProgress, PROGRESS_MS);
} else {
  poll(() => viewer.catchUp().then(() => false), RETRY_MS);
}
if (editor) new Editor(editor, viewer);
