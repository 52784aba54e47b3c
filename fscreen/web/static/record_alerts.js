// A sound and the tab's title, for staff who are looking at the person and not at the page.
const NOTES_HZ = { ended: [660, 880], lost: [330, 262, 330, 262] };
const NOTE_S = 0.22;
const plainTitle = document.title;
let sound;

// A browser lets a page sound only after a click on it.
addEventListener("click", () => (sound ??= new AudioContext()).resume());

export function ring(kind) {
  sound ??= new AudioContext();
  if (sound.state !== "running") return; // or the notes would wait, and sound at the next click
  const volume = new GainNode(sound, { gain: 0.15 });
  volume.connect(sound.destination);
  NOTES_HZ[kind].forEach((frequency, place) => {
    const note = new OscillatorNode(sound, { frequency });
    note.connect(volume);
    note.start(sound.currentTime + place * NOTE_S);
    note.stop(sound.currentTime + (place + 0.8) * NOTE_S);
  });
}

export function showInTitle(words) {
  document.title = words ? `${words} · fscreen` : plainTitle;
}
