import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Session as SignedIn } from "../../api-types/index.ts";
import { ApiError, call, invalid } from "../api/client.ts";
import { type Session, setSession } from "../api/session.ts";
import { Form, useDraft } from "../ui/form.tsx";
import { Text } from "../ui/inputs.tsx";

export function Brand(): VNode {
  return (
    <p class="brand">
      <img src="console/icon.svg" alt="" width={28} height={28} />
      rolegate
    </p>
  );
}

export async function signOut(): Promise<void> {
  const notice = await call("POST", "logout", { organizationId: "" }).then(
    () => undefined,
    (error: ApiError) =>
      error.status === 401
        ? undefined
        : `This tab is signed out, but the session lasts until it expires. ${error.message}`,
  );
  setSession(undefined, notice);
}

export function SignIn({ notice }: { notice?: string }): VNode {
  const [draft, bind] = useDraft({ username: "", password: "", organization: "", oneTimePassword: "" });
  const [needsCode, setNeedsCode] = useState(false);
  useEffect(() => {
    document.title = "Sign in · rolegate";
    document.querySelector("input")?.focus();
  }, []);

  const signIn = async (): Promise<void> => {
    const username = draft.username.trim();
    const body = {
      username,
      password: draft.password,
      oneTimePassword: draft.oneTimePassword.replace(/\s/g, "") || undefined,
    };
    try {
      const { data } = await call<SignedIn>("POST", "signin", { body, organizationId: draft.organization.trim() });
      const { token, organizationId, mustChangePassword } = data;
      setSession({ token, username, homeId: organizationId, organizationId, mustChangePassword });
    } catch (error) {
      // The API has no other sign of it than these words.
      if (!(error instanceof ApiError && error.status === 401 && error.message.includes("one-time code"))) throw error;
      setNeedsCode(true);
      throw new ApiError(401, error.message, [
        { field: "oneTimePassword", message: "Enter the code that your app shows now." },
      ]);
    }
  };
  return (
    <main class="gate">
      <Brand />
      <Form class="card" submit="Sign in" onSubmit={signIn}>
        <h1>Sign in</h1>
        {notice && (
          <p class="notice" role="status">
            {notice}
          </p>
        )}
        <Text label="Username" required autocomplete="username" {...bind("username")} />
        <Text label="Password" required secret autocomplete="current-password" {...bind("password")} />
        <Text
          label="Organization"
          hint="Its id. Needed only if several have your username."
          {...bind("organization")}
        />
        {needsCode && <Text label="One-time code" autocomplete="one-time-code" {...bind("oneTimePassword")} />}
      </Form>
    </main>
  );
}

export function ChangePassword({ session }: { session: Session }): VNode {
  const [{ repeated, ...body }, bind] = useDraft({ currentPassword: "", newPassword: "", repeated: "" });
  const change = async (): Promise<void> => {
    if (repeated !== body.newPassword) throw invalid("repeated", "differs from the new password");
    await call("POST", "profile/password", { body });
    setSession({ ...session, mustChangePassword: false });
  };
  return (
    <main class="gate">
      <Brand />
      <Form
        class="card"
        submit="Change password"
        onSubmit={change}
        buttons={
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        }
      >
        <h1>Choose a password</h1>
        <p class="muted">The one that you were given is only for your first sign-in.</p>
        <Text label="Current password" required secret autocomplete="current-password" {...bind("currentPassword")} />
        <Text
          label="New password"
          hint="8 to 256 characters"
          required
          secret
          autocomplete="new-password"
          {...bind("newPassword")}
        />
        <Text label="New password again" required secret autocomplete="new-password" {...bind("repeated")} />
      </Form>
    </main>
  );
}
