/** The texts that a kernel can tell apart, with codes from 1 on. Any other text is 0. */
export class Vocabulary {
  /** Whether a text has half of a surrogate pair, which no column can hold. */
  hasHalfCharacter = false;

  constructor(readonly codes = new Map<string, number>()) {}

  add(text: string): number {
    const { codes } = this;
    if (!codes.has(text)) codes.set(text, codes.size + 1);
    this.hasHalfCharacter ||= /\p{Surrogate}/u.test(text);
    return codes.get(text)!;
  }

  /** A copy that also knows these. */
  with(texts: Iterable<string>): Vocabulary {
    const larger = new Vocabulary(new Map(this.codes));
    larger.hasHalfCharacter = this.hasHalfCharacter;
    for (const text of texts) larger.add(text);
    return larger;
  }
}
