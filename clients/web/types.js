// The shapes of the data that the modules share, for editors and readers. api/openapi.yaml defines
// those that come from the daemon.

/**
 * @typedef {number[]} Vector  x, y and z
 * @typedef {{min: Vector, max: Vector}} Bounds
 * @typedef {{center: Vector, axes: Vector[]}} Basis  a place and a rotation
 *
 * @typedef {object} Placement  the robot at one state
 * @property {Vector} point  the reference point: a position, a tip, or the state's first components
 * @property {number[][]} poses  each part's position and quaternion
 * @property {Vector[]} [other_tips]  of a manipulator with several branches
 *
 * @typedef {Placement & {time: number, state: number[]}} Frame
 *
 * @typedef {object} Fault
 * @property {string} pointer  into a job's request, such as "/problem/start/0"; may be empty
 * @property {string} detail
 * @property {{line: number, column: number}} [place]  in text that does not parse
 *
 * @typedef {object} Track  one job's motion
 * @property {string} color
 * @property {boolean} solved  if not, the frames are of the nearest miss
 * @property {Frame[]} frames
 * @property {Placement} now  where the player has the robot
 *
 * @typedef {{pulls: number, points: Vector[]}} Family  routes that go the same way
 * @typedef {{failed: boolean, planned: Vector[], actual: Vector[]}} Execution
 *
 * @typedef {object} Learned  a stored problem's replies
 * @property {object} summary  of /experience
 * @property {object[]} executions  of /executions
 * @property {{families: Family[], executions: Execution[]}} traces
 * @property {string} version  changes whenever those do
 *
 * @typedef {object} Picture  all that the viewport shows
 * @property {import("./draft.js").Draft} draft
 * @property {Bounds} bounds
 * @property {Track[]} tracks  the last is on top
 * @property {{reward: number, transitions: Vector[][]}[]} clusters
 * @property {Family[]} families
 * @property {{center: Vector, radius: number, deviation: number, blocked: boolean}[]} regions
 * @property {Execution[]} executions  from the newest
 * @property {Record<string, string>} colors
 */

export {};
