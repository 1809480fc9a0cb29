/* Works the page's controls as a student would, and writes what it shows into the page, for
 * tests/scripts/page.sh to read. */
(async () => {
  const get = id => document.getElementById(id), lines = [];
  const wait = time => new Promise(resolve => setTimeout(resolve, time));
  const say = (name, value) => lines.push(`${name} ${value}`);
  const report = () => say('run', `${get('fingerprint').textContent} ${get('command').textContent}`);
  const until = async condition => {
    for (let tries = 0; tries < 20000 && !condition(); tries++) {
      await wait(5);
    }
  };
  const time = () => Number(get('clock').textContent.slice(4));
  const choose = (id, value) => {
    get(id).value = value;
    get(id).dispatchEvent(new Event(id === 'columns' ? 'input' : 'change', {bubbles: true}));
  };
  window.onerror = message => say('error', message);

  await until(() => time() >= 2);
  get('run').click();
  const paused = time();
  await wait(300);
  say('pauses', time() === paused && get('run').textContent === 'Run');
  get('step').click();
  await wait(300);
  say('steps', Math.round(10 * (time() - paused)) === 1);
  report();

  const picture = get('whole').toDataURL();
  choose('columns', 2);
  say('rebuilds', get('shown').textContent === '2' && get('whole').toDataURL() !== picture);
  choose('columns', 60);
  get('restart').click();
  say('restarts', time() === 0);

  choose('nu', -1);
  say('explains', get('failure').textContent.includes('nu is -1'));
  get('run').click();
  for (const [plasma, nu, tolerance, rank] of [['weak-landau', 0.5, '1e-6', 12], ['strong-landau', 0, '1e-2', 60], ['bump-on-tail', 0.01, '1e-5', 5]]) {
    Object.entries({plasma, nu, tolerance, rank}).forEach(([id, value]) => choose(id, value));
    await until(() => time() >= 1.3);
    report();
  }
  say('recovers', get('failure').textContent === '');
  say('fits', document.documentElement.scrollWidth <= innerWidth);
  say('loads-nothing', performance.getEntriesByType('resource').length === 0);
  document.body.textContent = `\n${lines.join('\n')}\n`;
})();
