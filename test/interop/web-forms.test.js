// The same forms, filled in Chromium and by phone, must reach the server as the same requests.
import t from 'tap';
import { launchChromium, openProfile } from '../support/browser.js';
import { needs } from '../support/processes.js';
import { scenarioRig } from '../support/scenarios.js';
import { webServer } from '../support/web-server.js';

const FIELDS = `<input type=hidden name=_charset_><input type=hidden name='a "b"&#10;' value="é€ж日本😀 ~*+&amp;&#10;x&#13;y">
<input name=code id=code dirname=code.dir><input type=checkbox name=box id=box><input type=checkbox name=off disabled checked>
<input type=radio name=r value=1 checked><input type=radio name=r value=2 id=r2>
<select name=s id=s multiple><option selected> one  two </option><optgroup><option value=3>Three</optgroup></select>
<div hidden><textarea name=t>\n a\r\nb\n</textarea><select name=first><option disabled>x<option>y</select>
<input type=range name=range max=7><input type=color name=color><input type=number name=n value=abc>
<input type=email name=e value=" a@b.c "><input type=date name=d value=2027-02-30><input name=line value="a&#10;b">
<input type=radio name=twice value=1 checked><input type=radio name=twice value=2 checked><input value=nameless>
<fieldset disabled><legend><input name=legend value=1></legend><input name=barred value=1></fieldset>
<input type=button name=button value=1><input type=submit name=other value=1><input name=foreign form=nowhere></div>
<input type=file name=file><input name=fixed value=1 readonly>`;
const GO = '<input type=submit id=go name=go>';
const page = (charset, attributes, button = GO) =>
  `<meta charset=${charset}><input type=hidden form=f name=before value=1><form id=f ${attributes}>${FIELDS}${button}</form>`;
const referenced = (text) => text.replace(/\P{ASCII}/gu, (one) => `&#${one.codePointAt(0)};`);
const redirect = (status, location) => (response) =>
  response.writeHead(status, { location, 'set-cookie': 'seen=1' }).end();

const pagesFor = (other) => [
  page('utf-8', 'action="/to?old=1#x"'),
  page('iso-8859-1', 'action="/to?é" method=POST'),
  page('shift_jis', 'action=/to method=post enctype=multipart/form-data'),
  page('utf-8', 'action=/to method=post enctype=TEXT/PLAIN accept-charset="nonsense koi8-r"'),
  page('nonsense', 'action=/no', '<button id=go name=go value=v formaction=/303 formmethod=post>Go</button>'),
  page('gbk', 'action=/307 method=post', '<input type=image id=go name=go alt=Go>'),
  page('euc-kr', `action=${other}/away method=post`),
  page('utf-8', `action=${other}/to`),
  `<base href=/base/><TABLE><FORM ACTION=to METHOD=post><TR><TD>${FIELDS}<TR><TD>${GO}</TR></FORM></TABLE>`,
];

t.test('forms are submitted as Chromium submits them', needs('chromium', 'chromium'), async (t) => {
  const done = (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<p id=done>Done');
  const paths = { '/to': done, '/base/to': done, '/303': redirect(303, '/to'), '/307': redirect(307, '/to') };
  const [home, other] = [await webServer(t, paths), await webServer(t, paths)];
  paths['/away'] = redirect(307, `${home.origin}/to`);
  const seen = () =>
    [...other.requests.splice(0), ...home.requests.splice(0)]
      .filter(({ url }) => !/^\/(form|favicon)/.test(url))
      .map(({ method, url, bytes, headers: { cookie, origin, referer, 'content-type': type } }) => {
        const plain = (text) => text?.replaceAll(/boundary=(.*)/.exec(type)?.[1] ?? 'BOUNDARY', 'BOUNDARY');
        return { method, url, cookie, origin, referer, type: plain(type), body: plain(bytes.toString('latin1')) };
      });
  const browser = await launchChromium({});
  const { page: tab, context } = await openProfile(t, browser);
  t.teardown(() => browser.close());
  const { runText } = scenarioRig(t, {});
  const dial = `${home.origin}/form?visit=1`;

  for (const [index, markup] of pagesFor(other.origin).entries()) {
    paths['/form'] = (response) =>
      response.writeHead(200, { 'content-type': 'text/html', 'set-cookie': `id=${index}` }).end(referenced(markup));
    await context.clearCookies();
    await tab.goto(dial);
    await tab.fill('#code', '12*3');
    await tab.evaluate(() => {
      for (const one of document.querySelectorAll('#box, #r2')) one.click();
      document.querySelector('[value="3"]').selected = true;
    });
    await tab.press('#go', 'Enter');
    await tab.waitForSelector('#done');
    const expected = seen();

    const steps = [...['12*3#', '1', '2', '2', '#'].map((press) => ({ press })), { hears: 'Done' }];
    t.match(await runText(JSON.stringify({ dial, steps })), { ok: true });
    t.ok(expected.length > 0);
    t.strictSame(seen(), expected, `form ${index + 1}`);
  }
});
