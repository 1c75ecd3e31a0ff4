import { UpdateCommand } from "@aws-sdk/lib-dynamodb";
import type { Store } from "./store.ts";
import { FORMAT } from "./table/item.ts";
import { key } from "./table/keys.ts";
import { asBusy } from "./table/retry.ts";

const FIRST_USER_NUMBER = 100;
const BLOCK_SIZE = 50;

export interface NumberBlock {
  next: number;
  end: number;
}

async function takeBlock({ table }: Store, organizationId: string): Promise<NumberBlock> {
  const { Attributes } = await table.client
    .send(
      new UpdateCommand({
        TableName: table.name,
        Key: key.userSequence(organizationId),
        UpdateExpression: "SET #format = :format ADD #taken :size",
        ExpressionAttributeNames: { "#format": "format", "#taken": "taken" },
        ExpressionAttributeValues: { ":format": FORMAT, ":size": BLOCK_SIZE },
        ReturnValues: "ALL_NEW",
      }),
    )
    .catch(asBusy);
  const end = FIRST_USER_NUMBER + Number(Attributes?.taken);
  return { next: end - BLOCK_SIZE, end };
}

/** Numbers are taken in blocks, outside any transaction, so that user writes share no item. They have gaps. */
export async function nextUserNumber(store: Store, organizationId: string): Promise<number> {
  for (;;) {
    const pending = store.numberBlocks.get(organizationId) ?? takeBlock(store, organizationId);
    store.numberBlocks.set(organizationId, pending);
    const forget = (): void => {
      if (store.numberBlocks.get(organizationId) === pending) store.numberBlocks.delete(organizationId);
    };
    const block = await pending.catch((error: unknown) => {
      forget();
      throw error;
    });
    if (block.next < block.end) return block.next++;
    forget();
  }
}
