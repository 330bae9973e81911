// Gives each set of pictures its buttons, its wipe and its zoom. All panes of a set show one place.

/**
 * @param {ParentNode} parent
 * @param {string} selector
 */
function all(parent, selector) {
  return [...parent.querySelectorAll(selector)].filter((element) => element instanceof HTMLElement);
}

/** @param {string} id That of a template with one element in it. */
function copyOf(id) {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById(id));
  return all(document.importNode(template.content, true), "*")[0];
}

/**
 * Keeps one of the buttons pressed.
 * @param {HTMLElement} group
 * @param {(value: string) => void} choose
 */
function onChoice(group, choose) {
  const buttons = [...group.querySelectorAll("button")];
  for (const button of buttons) {
    button.addEventListener("click", () => {
      for (const other of buttons) {
        other.setAttribute("aria-pressed", String(other === button));
      }
      choose(button.value);
    });
  }
}

class Comparison {
  /** @param {HTMLElement} pictures */
  constructor(pictures) {
    this.pictures = pictures;
    this.panes = all(pictures, ".pane");
    this.width = Number(pictures.style.getPropertyValue("--width"));
    /** Null while the pictures fit their panes. @type {number | null} */
    this.zoom = null;
    /** What a zoomed pane has in its middle, in the picture's pixels. At first it is the largest difference. */
    this.focus = { x: Number(pictures.dataset.focusX) + 0.5, y: Number(pictures.dataset.focusY) + 0.5 };
    /** Where the panes were last put, which tells our scrolling from the user's. */
    this.scrolled = { left: 0, top: 0 };

    this.addTools();
    for (const pane of this.panes) {
      pane.addEventListener("scroll", () => this.follow(pane));
      pane.addEventListener("pointerdown", (event) => this.startDrag(pane, event));
      pane.addEventListener("dragstart", (event) => event.preventDefault());
    }
    new ResizeObserver(() => this.layOut()).observe(pictures);
  }

  addTools() {
    const tools = copyOf("tools");
    const [views, zooms] = all(tools, "fieldset");
    this.pictures.parentElement?.querySelector("header")?.append(tools);

    onChoice(zooms, (zoom) => {
      this.zoom = zoom === "fit" ? null : Number(zoom);
      this.layOut();
    });

    // A new shot has nothing to be compared with.
    if (this.panes.length === 1) {
      views.remove();
      return;
    }
    onChoice(views, (view) => {
      this.pictures.dataset.view = view;
      this.layOut();
    });

    const wipe = copyOf("wipe");
    const slider = /** @type {HTMLInputElement} */ (wipe.firstElementChild);
    slider.addEventListener("input", () => this.pictures.style.setProperty("--wipe", `${slider.value}%`));
    this.pictures.append(wipe);
  }

  layOut() {
    const { pictures, zoom, focus } = this;
    pictures.classList.toggle("zoomed", zoom !== null);
    pictures.style.setProperty("--zoom", String(zoom ?? 1));

    const pane = this.panes.find((one) => one.clientWidth > 0);
    if (!pane) {
      return;
    }
    const scale = zoom ?? pane.clientWidth / this.width;
    pictures.classList.toggle("enlarged", zoom !== null || scale >= 2);

    pane.scrollTo(focus.x * scale - pane.clientWidth / 2, focus.y * scale - pane.clientHeight / 2);
    this.alignWith(pane);
  }

  /** @param {HTMLElement} leader */
  alignWith(leader) {
    this.scrolled = { left: leader.scrollLeft, top: leader.scrollTop };
    for (const pane of this.panes.filter((one) => one !== leader)) {
      pane.scrollTo(this.scrolled);
    }
  }

  /** @param {HTMLElement} pane One that has scrolled. */
  follow(pane) {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = pane;
    const hasMoved = Math.hypot(scrollLeft - this.scrolled.left, scrollTop - this.scrolled.top) >= 1;
    if (this.zoom !== null && clientWidth > 0 && hasMoved) {
      this.focus = { x: (scrollLeft + clientWidth / 2) / this.zoom, y: (scrollTop + clientHeight / 2) / this.zoom };
      this.alignWith(pane);
    }
  }

  /**
   * A finger scrolls by itself.
   * @param {HTMLElement} pane
   * @param {PointerEvent} press
   */
  startDrag(pane, press) {
    if (press.pointerType === "touch" || press.button !== 0) {
      return;
    }

    const held = { x: pane.scrollLeft + press.clientX, y: pane.scrollTop + press.clientY };
    pane.setPointerCapture(press.pointerId);
    pane.onpointermove = (move) => pane.scrollTo(held.x - move.clientX, held.y - move.clientY);
    pane.onlostpointercapture = () => {
      pane.onpointermove = null;
    };
  }
}

for (const pictures of all(document, ".pictures")) {
  new Comparison(pictures);
}
