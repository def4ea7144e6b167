// The messages of proto/whenabouts/v1, as far as the page uses them. 64-bit integers are strings.

/** @typedef {{earliest: number, latest: number}} Interval */
/** @typedef {{window: Interval[], windowText: string, observed: string, place: string, id: number}} Observation */
/** @typedef {{start: string, timeUnit: string, dateOrder?: string}} Calendar */
/** @typedef {{name: string, contents: string}} WireFile */
/** @typedef {{source: {files: WireFile[], constants: Record<string, string>}}} Definition */
/** @typedef {{observations?: Partial<Observation>[], log?: WireFile, asset?: string}} Evidence */
/** @typedef {{model?: string, definition?: Definition, evidence: Evidence, question: Question}} AnalyzeRequest */
/** @typedef {{update: Update, observations: Observation[]}} AnalyzeResponse */
/** @typedef {{code: string, reason: string, message: string}} Failure */
/** @typedef {{horizon: number, max?: Side, min?: Side}} OutlookPoint */
/** @typedef {{model: string, question: Question, followPeriodSeconds: number}} Settings */
/** @typedef {{monitors: Monitor[], deleted: string[], caughtUp: boolean}} WatchResponse */
/** @typedef {{monitor: Monitor, observations: Observation[]}} FullMonitor */
/** @typedef {{hits: string, misses: string, sizeBytes: string}} CacheUsage */

/**
 * @typedef {object} Question
 * @property {string} [property]
 * @property {string} [quantity]
 * @property {string} [method]
 * @property {number} [tolerance]
 * @property {number} [relativeTolerance]
 * @property {number} [timeLimitSeconds]
 * @property {number} [threshold]
 * @property {number} [at]
 * @property {string} [atText]
 * @property {number[]} [horizons]
 * @property {boolean} [estimateInfluence]
 * @property {Calendar} [calendar]
 */

/**
 * @typedef {object} Side
 * @property {number} lower
 * @property {number} upper
 * @property {number} [logLower]
 * @property {number} [logUpper]
 * @property {number[]} witness
 * @property {string[]} witnessDates
 * @property {{description: string, probability: number}[]} likelyStates
 * @property {number[]} influence
 */

/**
 * @typedef {object} Update
 * @property {Side} [max]
 * @property {Side} [min]
 * @property {number} elapsedSeconds
 * @property {string} stopReason
 * @property {string} verdict
 * @property {OutlookPoint[]} outlook
 * @property {number} iteration
 * @property {number} progress
 * @property {number} [at]
 * @property {string} atDate
 */

/**
 * @typedef {object} Monitor
 * @property {string} name
 * @property {Settings} settings
 * @property {number} revision
 * @property {number} observationCount
 * @property {Observation} [lastObservation]
 * @property {Update} [update]
 * @property {number} updateRevision
 * @property {Failure} [failure]
 * @property {string} createTime
 * @property {string} revisionTime
 */

/**
 * @typedef {object} Revision
 * @property {number} revision
 * @property {string} cause
 * @property {string} createTime
 * @property {Observation} [lastObservation]
 * @property {Observation} [replacedObservation]
 * @property {Settings} [replacedSettings]
 * @property {Update} [update]
 */

/**
 * @typedef {object} Model
 * @property {string} name
 * @property {number} states
 * @property {number} transitions
 * @property {string[]} labels
 * @property {string[]} variables
 * @property {string[]} rewards
 * @property {string} sizeBytes
 * @property {CacheUsage} [cache]
 * @property {string} createTime
 */

/**
 * @typedef {object} Job
 * @property {string} name
 * @property {string} state
 * @property {string} model
 * @property {Question} question
 * @property {Update} [update]
 * @property {Failure} [failure]
 * @property {string} createTime
 */

/**
 * @typedef {object} ServerStatus
 * @property {string} version
 * @property {number} workers
 * @property {number} runningAnalyses
 * @property {number} runningJobs
 * @property {number} runningMonitors
 * @property {number} watchers
 * @property {string} memoryBytes
 * @property {string} memoryLimitBytes
 * @property {CacheUsage} [cache]
 * @property {boolean} storeAvailable
 */

export {};
