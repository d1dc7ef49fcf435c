// Uses the page as a reader would, and logs what it saw for test_page.py.
addEventListener("load", async () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const next = (target, name) => new Promise((done) => target.addEventListener(name, done, { once: true }));
  const seen = {};
  seen["broken links"] = all("a").map((a) => a.hash).filter((hash) => !document.getElementById(hash.slice(1)));

  const opened = all("details").filter((part) => part.querySelector(".tracks, .switch, .points, audio"));
  for (const part of opened) part.querySelector("summary").click();

  const box = document.querySelector(".tracks");
  const count = () => box.querySelector("output").textContent;
  const first = () => box.querySelector("tbody td").textContent;
  function set(name, property, value) {
    const control = box.querySelector(`[name=${name}]`);
    control[property] = value;
    control.dispatchEvent(new Event("input"));
  }
  seen.tracks = [count()];
  box.querySelector("[name=next]").click();
  seen.tracks.push(count());
  for (const _ of [1, 2]) all("th", box)[2].click();
  seen.tracks.push(first());
  set("suspect", "checked", true);
  seen.tracks.push(count());
  set("suspect", "checked", false);
  set("run", "value", "0");
  set("kind", "value", "double");
  seen.tracks.push(count());
  set("kind", "value", "");
  set("text", "value", "r&b");
  seen.tracks.push(first());

  seen.genres = ["accuracy1", "accuracy3", "5%", "accuracy2"].map((value) => {
    document.querySelector(`.switch [value="${value}"]`).click();
    return all(".switch .caption").filter((title) => title.checkVisibility()).map((title) => title.textContent);
  });

  const matrix = document.querySelector("[aria-label^=p-values]");
  seen["matrices shown"] = [matrix.checkVisibility()];
  matrix.closest("details").querySelector("summary").click();
  seen["matrices shown"].push(matrix.checkVisibility());

  const point = all(".points circle").find((circle) => circle.textContent.includes("R&B"));
  point.dispatchEvent(new PointerEvent("pointerover", { bubbles: true }));
  seen.point = document.querySelector(".tip").innerText.split("\n")[0];

  const [audio, other] = all("audio");
  const choice = document.querySelector(".clip select");
  async function samples(name) {
    choice.selectedIndex = [...choice.options].findIndex((option) => option.text === name);
    choice.dispatchEvent(new Event("change"));
    const file = await (await fetch(audio.src)).arrayBuffer();
    return (await new OfflineAudioContext(1, 1, 12000).decodeAudioData(file)).getChannelData(0);
  }
  const music = await samples("none");
  seen["clicks a minute"] = {};
  for (const name of ["label: 60.0 BPM", "algo3: 120.0 BPM", "none"]) {
    const clicks = [];
    (await samples(name)).forEach((sample, i) => {
      if (Math.abs(sample - music[i]) > 0.2 && !(i - clicks.at(-1) < 1200)) clicks.push(i);
    });
    seen["clicks a minute"][name] = Math.round((60 * 12000 * (clicks.length - 1)) / (clicks.at(-1) - clicks[0]));
  }

  audio.currentTime = 2;
  await audio.play();
  choice.selectedIndex = 0;
  choice.dispatchEvent(new Event("change"));
  await next(audio, "playing");
  seen["plays on after a change"] = !audio.paused && audio.currentTime >= 2;
  await other.play();
  seen["one plays at a time"] = audio.paused && !other.paused;
  console.log("SEEN" + btoa(JSON.stringify(seen)));
});
