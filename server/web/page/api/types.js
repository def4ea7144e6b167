// The messages of proto/whenabouts/v1, as far as the page uses them. 64-bit integers are strings.

/** @typedef {{earliest: number, latest: number}} Interval */
/** @typedef {{lower: number, upper: number, lowerDate?: string, upperDate?: string}} DueTime */
/** @typedef {{some: DueTime, every: DueTime}} Due */
/** @typedef {{description: string, probability: number}} LikelyState */
/** @typedef {{start: string, timeUnit: string, dateOrder?: string}} Calendar */
/** @typedef {{name: string, contents: string}} WireFile */
/** @typedef {{source: {files: WireFile[], constants: Record<string, string>, fit?: Fit}}} Definition */
/** @typedef {{model?: string, definition?: Definition, evidence: Evidence, question: Question}} AnalyzeRequest */
/** @typedef {{update: Update, observations: Observation[], remarks: Remark[]}} AnalyzeResponse */
/** @typedef {{code: string, reason: string, message: string}} Failure */
/** @typedef {{horizon: number, max?: Side, min?: Side}} OutlookPoint */
/** @typedef {{monitors: Monitor[], deleted: string[], caughtUp: boolean}} WatchResponse */
/** @typedef {{monitor: Monitor, observations: Observation[]}} FullMonitor */
/** @typedef {{hits: string, misses: string, sizeBytes: string}} CacheUsage */
/** @typedef {{role: string, heading: string}} Column */
/** @typedef {{kind: string, topic: string, message: string}} Remark */
/** @typedef {{model?: string, definition?: Definition, evidence: Evidence, calendar?: Calendar}} InspectLogRequest */
/** @typedef {{assets: AssetAnswer[], assetCount: number, remarks: Remark[]}} FleetProgress */
/** @typedef {{column: string, value: string, observed: string, action: string}} LegendEntry */
/** @typedef {{lower?: number, upper?: number, caveat: string}} EstimatedRange */
/** @typedef {{name: string, guess?: number}} FreeParameter */
/** @typedef {{after: string, report: string, observed: number, expected: number}} ReportCount */
/** @typedef {{text: string, grades: string[], legend: LegendEntry[], remarks: Remark[]}} Draft */

/**
 * @typedef {object} Observation
 * @property {Interval[]} window
 * @property {string} windowText
 * @property {string} observed
 * @property {string} action
 * @property {string} place
 * @property {number} id
 */

/**
 * @typedef {object} ImportProgress
 * @property {ImportedMonitor[]} monitors
 * @property {Remark[]} remarks
 * @property {number} assetCount
 * @property {number} checkedCount
 */

/**
 * @typedef {object} Evidence
 * @property {Partial<Observation>[]} [observations]
 * @property {WireFile} [log]
 * @property {string} [asset]
 * @property {LogFormat} [logFormat]
 * @property {Record<string, string>} [constants]
 */

/**
 * @typedef {object} LogFormat
 * @property {Column[]} [columns]
 * @property {LegendEntry[]} [legend]
 * @property {WireFile} [legendFile]
 * @property {string[]} [sheets]
 * @property {boolean} [wholeDays]
 * @property {boolean} [fillDown]
 */

/**
 * @typedef {object} InspectedLog
 * @property {Remark[]} remarks
 * @property {Column[]} columns
 * @property {{name: string, constants: Record<string, string>, observations: Observation[]}[]} assets
 * @property {number} assetCount
 * @property {number} observationCount
 * @property {number} problemCount
 */

/**
 * @typedef {object} AssetAnswer
 * @property {string} name
 * @property {Side} [max]
 * @property {Side} [min]
 * @property {string} verdict
 * @property {string} stopReason
 * @property {string} [advice]
 * @property {OutlookPoint[]} outlook
 * @property {Failure} [failure]
 * @property {number} observationCount
 * @property {Interval} [asOf]
 * @property {string} asOfText
 * @property {boolean} stale
 * @property {Due} [due]
 * @property {boolean} overdue
 * @property {EstimatedRange} [estimatedRange]
 * @property {Record<string, string>} constants
 * @property {Remark[]} remarks
 */

/**
 * @typedef {object} ImportedMonitor
 * @property {string} name
 * @property {boolean} created
 * @property {number} addedObservations
 * @property {number} skippedObservations
 * @property {Failure} [failure]
 */

/**
 * @typedef {object} Settings
 * @property {string} model
 * @property {Question} question
 * @property {number} followPeriodSeconds
 * @property {LogFormat} [logFormat]
 * @property {Record<string, string>} [constants]
 */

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
 * @property {string} [initial]
 * @property {boolean} [startAtFirst]
 * @property {boolean} [due]
 */

/**
 * @typedef {object} Side
 * @property {number} lower
 * @property {number} upper
 * @property {number} [logLower]
 * @property {number} [logUpper]
 * @property {number[]} witness
 * @property {string[]} witnessDates
 * @property {LikelyState} [witnessStart]
 * @property {LikelyState[]} likelyStates
 * @property {number[]} influence
 */

/**
 * @typedef {object} Update
 * @property {Side} [max]
 * @property {Side} [min]
 * @property {number} elapsedSeconds
 * @property {string} stopReason
 * @property {string} [advice]
 * @property {string} verdict
 * @property {OutlookPoint[]} outlook
 * @property {number} iteration
 * @property {number} progress
 * @property {number} [at]
 * @property {string} atDate
 * @property {Due} [due]
 * @property {EstimatedRange} [estimatedRange]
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
 * @property {string} [overdueTime]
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
 * @property {string[]} openConstants
 * @property {string[]} fittedConstants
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
 * @property {Remark[]} remarks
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

/**
 * @typedef {object} FitRequest
 * @property {string} [model]
 * @property {Definition} [definition]
 * @property {Evidence} evidence
 * @property {FreeParameter[]} parameters
 * @property {Calendar} [calendar]
 * @property {string} [initial]
 * @property {boolean} [startAtFirst]
 * @property {number} [timeLimitSeconds]
 */

/**
 * @typedef {object} FitProgress
 * @property {Fit} fit
 * @property {number} elapsedSeconds
 * @property {ReportCount[]} reports
 * @property {number} reportCount
 * @property {{name: string, failure: Failure}[]} leftOut
 * @property {number} leftOutCount
 * @property {Remark[]} remarks
 */

/**
 * @typedef {object} Fit
 * @property {FittedParameter[]} parameters
 * @property {number} logLikelihood
 * @property {number} aic
 * @property {number[]} [covariance]
 * @property {string} state
 * @property {number} evaluations
 * @property {number} assetCount
 * @property {number} observationCount
 * @property {Record<string, string>} constants
 * @property {string} [timeUnit]
 */

/**
 * @typedef {object} FittedParameter
 * @property {string} name
 * @property {number} [estimate]
 * @property {number} [standardError]
 * @property {number} [lower]
 * @property {number} [upper]
 * @property {string} [doubt]
 */

export {};
