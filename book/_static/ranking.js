// The order of search results. Sphinx's searchtools.js takes its weights from a global of this name.
var Scorer = {
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,

  score([page, title, anchor, , score]) {
    const query = (new URLSearchParams(location.search).get("q") ?? "").trim();
    const words = (text) => (text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? []).join(" ");
    const plain = (text) => ` ${words(text)} `.replaceAll("s ", " "); // "copulas" is "copula"
    const mentions = plain(title).includes(plain(query));
    const isLesson = /^chapters\/\d/.test(page);
    const isTerm = /^#(term|defines)-/.test(anchor); // written by glossary.py
    const namesIt = title.split(/[,;:()]/).some((name) => plain(name) === plain(query));
    const isCode = /\w_\w|^ll\.|^\.\w|[A-Za-z]\.[a-z]{2}/.test(query);

    const places = [
      isCode && page.startsWith("book/api/") && plain(title).endsWith(plain(query)),
      isTerm && namesIt && isLesson,
      isLesson && !anchor && mentions,
      isTerm && namesIt,
      isLesson && mentions && !isTerm,
      isTerm && mentions && !isLesson,
      isLesson && !isTerm,
      !page.startsWith("book/api") && !isTerm,
      isTerm,
      true, // the reference
    ];
    const chapter = Number(page.match(/^chapters\/(\d+)/)?.[1] ?? 0); // of equals, the earlier first
    return 1000 * (places.length - places.indexOf(true)) + score - chapter / 100;
  },
};
