/** Mappers run in waves, which keeps the state small and lets the cost be checked within a long superstep. */
export const WAVE_TASKS = 2000;
/** A Distributed Map's items must fit in the state beside a wave's. */
export const MOST_REDUCERS = 10_000;
/** Times that a superstep is run again for lost messages, before the job stops. */
export const MOST_REPLAYS = 3;

/** A task is a child execution of the Distributed Map: its start, its one state and its end. */
export const TASK_TRANSITIONS = 3;
/** The plan function, two choices and two maps. */
export const TURN_TRANSITIONS = 5;
