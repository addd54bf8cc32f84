import { session, signIn } from "./api.js";
import { h } from "./dom.js";
import { field, form, input } from "./forms.js";
import { icon } from "./icons.js";
import { card, codeBlock, notice } from "./widgets.js";

/**
 * How to sign in. There is no password to type: a link from the server's shell is the key.
 * @param {string} program the command that prints a link
 * @param {string} problem why the last link did not work, or empty
 * @param {() => void} done
 */
export function signInView(program, problem, done) {
  const submit = async (/** @type {Record<string, string>} */ { link }) => {
    await signIn(link.slice(link.lastIndexOf("/") + 1));
    done();
  };
  const secure = `https://${location.host}/#/sign-in`;
  return h("div", { class: "narrow" }, card({},
    h("div", { class: "emblem" }, icon("lock")),
    h("h1", {}, "Sign in"),
    problem && notice("bad", problem),
    h("p", {}, "There is no password. Run this on the server, and open the link that it prints:"),
    codeBlock(`sudo ${program} admin-url`),
    session.may_sign_in
      ? form({ action: "Sign in", submit },
        field("Or paste the link here", input("link", { required: true }),
          "A link works once, within 15 minutes."))
      : notice("warn", "Signing in needs an encrypted connection. ",
        h("a", { href: secure }, "Open this page over HTTPS"), ".")));
}
