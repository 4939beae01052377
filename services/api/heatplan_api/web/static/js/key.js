// The plant's key: where it is kept, and the prompt for it.

const ITEM = "heatplan.key";
const form = document.getElementById("key-prompt");
const refusal = document.getElementById("key-refusal");
const forget = document.getElementById("forget-key");
let asking = null;

export const storedKey = () => sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM);

/** Resolves once a key has been entered. Calls that are refused meanwhile share the one prompt. */
export function askForKey(reason) {
  return (asking ??= new Promise((resolve) => {
    refusal.hidden = !storedKey();
    refusal.textContent = reason;
    store(null);
    form.hidden = false;
    form.elements.key.focus();
    form.onsubmit = (event) => {
      event.preventDefault();
      store(form.elements.key.value.trim(), form.elements.remember.checked ? localStorage : sessionStorage);
      form.elements.key.value = "";
      form.hidden = true;
      asking = null;
      resolve();
    };
  }));
}

function store(key, storage) {
  for (const each of [sessionStorage, localStorage]) each.removeItem(ITEM);
  storage?.setItem(ITEM, key);
  forget.hidden = !key;
}

forget.hidden = !storedKey();
forget.addEventListener("click", () => {
  store(null);
  location.reload();
});
