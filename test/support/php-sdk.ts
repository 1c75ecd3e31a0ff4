export const PHP_SDK = { "user-agent": "RebillySDK/PHP-SDK 4.0.0 (platform-ver=8.3.0; os=Linux; machine=x86_64)" };

const SCOPE_KEYS = ["organizationId", "productId", "planId", "customFieldName"];
const FIELDS = {
  roles: "name description acl allowedIps seniorIds juniorIds usersCount",
  "api-keys": "description type acl allowedIps apiUser secretKey",
  users: `email firstName lastName businessPhone mobilePhone permissions computedPermissions loginTime reportingCurrency
    availableCurrencies status country preferences roleIds allowedIps`,
};

const pick = (object, names) => Object.fromEntries(Object.entries(object).filter(([name]) => names.includes(name)));

/** What Rebilly's PHP SDK sends when it saves a record that it has fetched: the fields of its own model. */
export function asPhpSdk(kind, record) {
  const model = pick(record, ["id", "createdTime", "updatedTime", "_links", ...FIELDS[kind].split(/\s+/)]);
  if (!model.acl) return model;
  const acl = model.acl.map(({ scope, permissions }) => {
    const known = pick(scope, SCOPE_KEYS);
    return { scope: Object.keys(known).length > 0 ? known : [], permissions };
  });
  return { ...model, acl };
}
