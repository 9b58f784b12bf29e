import { InputError } from '../base/errors.ts';
import { printable } from '../base/text.ts';
import type { PriorityFunction } from './priority.ts';
import type { AdoptPriority } from './settings.ts';
import { blame, type OpenModule, type UserModule, wrongAnswer } from './user-code.ts';

function guarded(name: string, find: () => unknown): PriorityFunction {
  const who = `The priority function ${printable(name)}`;
  return (priority, entry) => {
    const step = find();
    if (typeof step !== 'function') throw new InputError(`${who} is not a function; give it as the default export.`);
    let answer: unknown;
    try {
      answer = step(priority, entry);
    } catch (cause) {
      throw blame(who, 'priority', cause);
    }
    if (typeof answer === 'number' && !Number.isNaN(answer)) return answer;
    throw wrongAnswer(who, 'priority', answer, 'a number');
  };
}

/** The user's functions among one policy's settings. */
export class OwnPriorities {
  count = 0;
  private readonly modules: UserModule[] = [];
  readonly adopt: AdoptPriority;

  /** A live cache calls a function bare, so that its caller catches what the function threw. */
  constructor(open: OpenModule, live: boolean) {
    this.adopt = (step, option) => {
      this.count++;
      if (typeof step === 'function') return live ? step : guarded(step.name || 'custom', () => step);
      const module = open(step, option);
      this.modules.push(module);
      return guarded(step, module.exported);
    };
  }

  async load(): Promise<void> {
    for (const module of this.modules) await module.load();
  }
}
