// The clicks are mixed into a copy of the clip, so that they cannot drift from the music.
function withClicks(wav, seconds) {
  const bytes = Uint8Array.from(wav, (character) => character.charCodeAt(0));
  const view = new DataView(bytes.buffer);
  const rate = view.getUint32(24, true);
  const start = wav.indexOf("data") + 8;
  for (const time of seconds) {
    for (let i = 0; i < 0.04 * rate; i++) {
      const at = start + 2 * (Math.round(time * rate) + i);
      const click = 14000 * Math.sin((2 * Math.PI * 1500 * i) / rate) * Math.exp(-i / (0.01 * rate));
      if (at + 2 <= bytes.length) view.setInt16(at, view.getInt16(at, true) + click, true);
    }
  }
  return new Blob([bytes], { type: "audio/wav" });
}

for (const clip of document.querySelectorAll(".clip")) {
  const [audio, choice] = [clip.querySelector("audio"), clip.querySelector("select")];
  const wav = atob(audio.src.split(",")[1]);
  function load() {
    const { paused, ended, currentTime, src } = audio;
    audio.src = URL.createObjectURL(withClicks(wav, choice.value.split(" ").filter(Boolean).map(Number)));
    URL.revokeObjectURL(src);
    if (!ended) audio.currentTime = currentTime;
    if (!paused) audio.play().catch(() => {}); // a further change of clicks interrupts it
  }
  choice.addEventListener("change", load);
  audio.addEventListener("play", () => {
    for (const other of document.querySelectorAll("audio")) if (other !== audio) other.pause();
  });
  choice.parentElement.hidden = false;
  load();
}
