/** Something that was taken from a user. */
export interface Revocation {
  at: number;
}
