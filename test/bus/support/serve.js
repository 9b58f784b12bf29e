/** Answers the calls that `remote` makes of this process. */
export function serve(commands) {
  process.on('message', async ({ call, command, argument }) => {
    if (call === undefined) return;
    try {
      process.send({ call, result: await commands[command](argument) });
    } catch ({ name, message }) {
      process.send({ call, error: { name, message } });
    }
  });
  process.on('disconnect', () => process.exit());
  process.send({ call: 0 });
}
