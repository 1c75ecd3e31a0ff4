/** The passwords that principals have set and the keys that they have made. Each is tried, and kept if it works. */
import { signIn, works } from "./observe.ts";

export class Takeovers {
  #claims = [];
  #stage;
  #ceilings;

  constructor(stage, ceilings) {
    this.#stage = stage;
    this.#ceilings = ceilings;
  }

  /** `credential` is `{ password }` or `{ key }`. */
  note(actor, account, credential) {
    if (credential.key) account.keys.push(credential.key);
    if (credential.password) account.password = credential.password;
    if (account !== actor.account) this.#claims.push({ actor, account, ...credential });
  }

  /** A credential for a suspended account is tried once the account is back. */
  async tryNew() {
    for (const claim of this.#claims.filter(({ isTried, account }) => !isTried && !account.isShutOut)) {
      claim.isTried = true;
      claim.secret = claim.key?.secretKey ?? (await this.#open(claim));
      if (claim.secret && (await works(this.#stage, claim.secret)))
        this.#ceilings.judgeTakeover(claim.actor, claim.account);
    }
  }

  async #open({ account, password }) {
    const token = await signIn(this.#stage, account, password);
    if (!token) return undefined;
    account.sessions.push(token);
    if (account.user.mustChangePassword) {
      const newPassword = this.#stage.nextName("password");
      const reply = await this.#stage.app
        .as(token)
        .post("/profile/password", { currentPassword: password, newPassword });
      if (reply.status < 300) account.password = newPassword;
    }
    return token;
  }

  /** The principals that own the account, or have set a credential of it. */
  usersOf(account) {
    const owners = Object.values(this.#stage.actors).filter((actor) => actor.account === account);
    return [...owners, ...this.#claims.filter((claim) => claim.account === account).map(({ actor }) => actor)];
  }

  /** `{ account, secret }`, of the last other account that the principal got into. */
  latestOf(actor) {
    return this.#claims.findLast((claim) => claim.actor === actor && claim.secret);
  }
}
