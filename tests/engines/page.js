// Shows each frame of a sheet's animation in a grid, and reports any fault to the server.

const settings = JSON.parse(decodeURIComponent(location.hash.slice(1)));
const { engine, scene, alpha, background, scale, side, columns, rows } = settings;

const sheet = `${alpha}/${scene}`;
const cell = side * scale;
const size = { width: columns * cell, height: rows * cell };
const backgroundColor = `rgb(${background.join(",")})`;

function placeOf(number) {
  return [(number % columns) * cell, Math.floor(number / columns) * cell];
}

async function drawWithPixi() {
  const { AnimatedSprite, Application, Assets } = await import("./node_modules/pixi.js/dist/pixi.mjs");
  const app = new Application();
  await app.init({ ...size, backgroundColor, preference: "webgl" });
  document.body.append(app.canvas);

  const textureOptions = alpha === "premultiplied" ? { alphaMode: "premultiplied-alpha" } : {};
  const { animations } = await Assets.load({ src: `${sheet}.json`, data: { textureOptions } });

  for (const number of animations[scene].keys()) {
    const sprite = app.stage.addChild(new AnimatedSprite(animations[scene]));
    sprite.gotoAndStop(number);
    sprite.position.set(...placeOf(number));
    sprite.scale.set(scale);
  }
  app.render();
}

async function drawWithPhaser() {
  const { Game, WEBGL } = await import("./node_modules/phaser/dist/phaser.esm.js");

  function preload() {
    this.load.atlas(scene, `${sheet}.png`, `${sheet}.json`);
    this.load.animation("animations", `${sheet}.json`);
  }

  const stage = await new Promise((resolve) => {
    function create() {
      resolve(this);
    }
    new Game({ ...size, type: WEBGL, backgroundColor, audio: { noAudio: true }, scene: { preload, create } });
  });

  for (const number of stage.anims.get(scene).frames.keys()) {
    const sprite = stage.add.sprite(...placeOf(number), scene);
    sprite.setOrigin(0).setScale(scale).play({ key: scene, startFrame: number });
    sprite.anims.pause();
  }
  await new Promise((resolve) => stage.game.events.once("postrender", resolve));
}

const faults = [];
console.warn = (...words) => faults.push(words.join(" "));
console.error = console.warn;

async function drawAndReport() {
  try {
    await (engine === "pixi" ? drawWithPixi() : drawWithPhaser());
    await new Promise(requestAnimationFrame);
  } catch (error) {
    faults.push(String(error));
  }
  await fetch("/report", { method: "POST", body: JSON.stringify(faults) });
}

drawAndReport();
