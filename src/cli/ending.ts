// A user's module runs in this process, so it can end the command early, or keep it from ending.
import { openedModules } from '../trace/option-files/module-file.ts';

/** Until the returned function is called, an exit is put down to the user's modules, if there are any. */
export function watchForEarlyExit(report: (message: string) => void): () => void {
  const onExit = (): void => {
    const files = openedModules().join(' or ');
    if (files) report(`The run ended early: ${files} called process.exit(), or awaits something that never settles.`);
  };
  const stop = (): void => void process.off('exit', onExit);
  // A crash names its own cause.
  process.on('exit', onExit).once('uncaughtExceptionMonitor', stop);
  return stop;
}

/** Exits once the output has drained, whatever timers or sockets a user's module has left open. */
export function exitPastModules(): void {
  if (openedModules().length > 0) process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
