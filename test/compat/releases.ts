/** The folders of `fixtures`, oldest first. */
export const RELEASES = ['0.1.0', 'e4fea7f'];
