import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { AUTHZEN } from "./door.ts";

/** The same for any organization, known or not, so that it tells a stranger nothing. */
export const handler = endpoint(AUTHZEN, async ({ request: { baseUrl, pathParameters } }) => {
  const { organizationId } = pathParameters;
  const base =
    organizationId === undefined ? baseUrl : `${baseUrl}/organizations/${encodeURIComponent(organizationId)}`;
  return json(200, {
    policy_decision_point: base,
    access_evaluation_endpoint: `${base}/access/v1/evaluation`,
    access_evaluations_endpoint: `${base}/access/v1/evaluations`,
    search_subject_endpoint: `${base}/access/v1/search/subject`,
    search_action_endpoint: `${base}/access/v1/search/action`,
  });
});
