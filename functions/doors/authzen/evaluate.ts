import { checking } from "./door.ts";
import { answerOne } from "./evaluation.ts";

export const handler = checking(answerOne);
