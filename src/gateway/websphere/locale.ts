import type { Setting } from './lines.js';
import type { Report } from './report.js';

/** Java's `fr_CA_variant` as `fr-CA-variant`, or nothing if it is no locale. */
export function languageTag(text: string): string | undefined {
  const [language = '', region, ...variants] = text
    .toLowerCase()
    .replace(/[.@].*/, '')
    .split(/[-_]/);
  const tag = [language, region?.toUpperCase(), ...variants].filter(Boolean).join('-');
  return /^[a-z]{2,3}(-[a-z\d]{1,8})*$/i.test(tag) ? tag : undefined;
}

/** For documents that name no locale. It is sent to speech servers, which would refuse a site's own variant. */
export function defaultLocale(setting: Setting | undefined, report: Report): string | undefined {
  if (!setting) return undefined;
  const parts = setting.value.split(/[-_]/);
  if (parts.length > 2)
    report.note(
      setting,
      `${setting.key}: its variant is left out; give that application a "prompts" folder of its own`,
    );
  return (
    languageTag(parts.slice(0, 2).join('_')) ?? report.fail(setting, `${setting.key} must be a locale such as en_US`)
  );
}
