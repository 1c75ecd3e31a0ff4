import { bcrypt } from "hash-wasm";
import { imported, jsonLines } from "../../functions/doors/files/support.ts";
import { allow, PASSWORD } from "../../support/service.ts";

export async function write({ admin, reads, decides, signsIn }) {
  const passwordHash = await bcrypt({ password: PASSWORD, salt: new Uint8Array(16), costFactor: 4 });
  const file = jsonLines(
    { type: "role", name: "packer", acl: [allow("Pack")] },
    { username: "00417", roles: ["packer"], passwordHash },
    { username: "faulty", level: 7 },
  );
  const { id } = await imported(admin, file);
  reads("an import reads back, with its error", `GET /imports/${id}`);
  reads("it is listed", "GET /imports");
  decides("00417", "Pack", {}, "allowed-by-entry");
  signsIn("an imported bcrypt hash works", { username: "00417", password: PASSWORD }, 201);
}
