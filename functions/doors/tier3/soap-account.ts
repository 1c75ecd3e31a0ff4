import { command as getAccounts } from "./get-accounts.ts";
import { soapHandler } from "./soap.ts";

export const handler = soapHandler("Account", [getAccounts]);
