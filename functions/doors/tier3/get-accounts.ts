import { listOrganizations } from "../../../shared/use-cases/organizations/list.ts";
import { type Command, restHandler, wholeList } from "./door.ts";
import { toAccount } from "./shapes/account.ts";

/** The caller's own comes first: the Python SDK takes the first for its default. */
export const command: Command = {
  name: "GetAccounts",
  takes: [],
  response: "AccountsResponse",
  unmetered: true,
  async run({ directory, caller }) {
    const Accounts = await wholeList(
      "/organizations",
      (query) => listOrganizations(directory, caller, query),
      toAccount,
    );
    return { Accounts, Message: "Accounts successfully queried." };
  },
};

export const handler = restHandler(command);
