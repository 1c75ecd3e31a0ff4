import { command as logon } from "./logon.ts";
import { command as logout } from "./logout.ts";
import { soapHandler } from "./soap.ts";

export const handler = soapHandler("Auth", [logon, logout]);
