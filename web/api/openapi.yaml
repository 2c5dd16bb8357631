openapi: 3.1.0
info:
  title: PeakPi
  version: '1'
  description: Times are in seconds, and areas in signal unit × seconds. Keys may be added to an answer; none is removed. PUT replaces the whole. `x-role` is the
    least role that an operation needs. On loopback, the demo needs no token.
servers:
- {url: /api/v1}
security:
- {token: []}
paths:
  /status:
    get:
      operationId: getStatus
      tags: [Instrument]
      summary: The state, the temperatures and any fault
      description: At the device it needs no account.
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Status'}}
        default: {$ref: '#/components/responses/Refused'}
  /heaters-off:
    post:
      operationId: heatersOff
      tags: [Instrument]
      summary: Stop and heaters off
      description: Aborts the run and pauses the sequence. At the device it needs no account.
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Heaters'}}
        default: {$ref: '#/components/responses/Refused'}
  /acknowledge:
    post:
      operationId: acknowledge
      tags: [Instrument]
      summary: Clear the faults
      description: The heaters stay off.
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Status'}}
        default: {$ref: '#/components/responses/Refused'}
  /standby:
    post:
      operationId: standby
      tags: [Instrument]
      summary: Hold a method's starting temperatures
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [method]
              properties:
                method: {type: string}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Status'}}
        default: {$ref: '#/components/responses/Refused'}
  /autotune:
    post:
      operationId: autotune
      tags: [Instrument]
      summary: Tune a zone
      description: Follow it under `autotune` in the status.
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [zone, target_c]
              properties:
                zone: {type: string}
                target_c: {type: number}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Status'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs:
    get:
      operationId: searchRuns
      tags: [Runs]
      summary: Search the history
      description: Newest first, 50 at a time; pass the answer's `before` for the next ones.
      x-role: operator
      parameters:
      - {name: text, in: query, schema: {type: string, description: 'Part of a sample''s name, or a protocol''s number.'}}
      - {name: method, in: query, schema: {type: string}}
      - {name: state, in: query, schema: {type: string, enum: [valid, invalid, unapproved, approved, done, waiting, running, aborted, interrupted]}}
      - {name: first_day, in: query, schema: {type: string, format: date}}
      - {name: last_day, in: query, schema: {type: string, format: date}}
      - {name: before, in: query, schema: {type: integer}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [runs, before]
                properties:
                  runs: {type: array, items: {$ref: '#/components/schemas/RunSummary'}}
                  before: {type: [integer, 'null']}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: startRun
      tags: [Runs]
      summary: Start a run
      description: 409 while another is under way.
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Order'}}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Made'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/import:
    post:
      operationId: importRun
      tags: [Runs]
      summary: Make a run of a chromatogram file
      x-role: operator
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file, run]
              properties:
                file: {type: string, contentMediaType: application/octet-stream}
                run: {type: string, description: An Order as JSON.}
                channel: {type: string}
                time_unit: {type: string, description: If the file does not state it.}
                encoding: {type: string}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Made'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/export.zip:
    get:
      operationId: exportRuns
      tags: [Runs]
      summary: Up to 200 runs' traces, protocols and results
      x-role: operator
      parameters:
      - {name: run, in: query, schema: {type: array, items: {type: integer}}}
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/zip: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getRun
      tags: [Runs]
      summary: A run and its result
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/peaks:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getPeaks
      tags: [Runs]
      summary: Its peaks, regions and cuts
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Peaks'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/trend:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getTrend
      tags: [Runs]
      summary: The valid results of this sample name over time
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [series]
                properties:
                  series: {type: array, items: {$ref: '#/components/schemas/Series'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/inject:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: inject
      tags: [Runs]
      summary: Start the run's clock
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/stop:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: stopRun
      tags: [Runs]
      summary: Abort the run
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/finish:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: finishRun
      tags: [Runs]
      summary: End the run now, and evaluate it
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/extend:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: extendRun
      tags: [Runs]
      summary: Lengthen the run
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [seconds]
              properties:
                seconds: {type: number}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/reuse:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: reuseRun
      tags: [Runs]
      summary: Use this run's raw data as another injection
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Order'}}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Made'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/trace.csv:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getTraceCsv
      tags: [Downloads]
      summary: The raw trace so far
      description: 409 before the first reading.
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            text/csv: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/trace.cdf:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getTraceCdf
      tags: [Downloads]
      summary: The same as AIA/ANDI, with the peak table
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/x-netcdf: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/protocol.pdf:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getProtocolPdf
      tags: [Downloads]
      summary: The protocol as PDF
      description: As issued, or a draft until the newest result is approved. 409 without a result.
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/pdf: {}
        default: {$ref: '#/components/responses/Refused'}
  /protocols/{serial}.pdf:
    parameters: [{$ref: '#/components/parameters/serial'}]
    get:
      operationId: getIssuedPdf
      tags: [Downloads]
      summary: An issued protocol as PDF, even if amended since
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/pdf: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/protocol.html:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getProtocolHtml
      tags: [Downloads]
      summary: The protocol as HTML
      description: As issued, or a draft until the newest result is approved. 409 without a result.
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            text/html: {}
        default: {$ref: '#/components/responses/Refused'}
  /protocols/{serial}.html:
    parameters: [{$ref: '#/components/parameters/serial'}]
    get:
      operationId: getIssuedHtml
      tags: [Downloads]
      summary: An issued protocol as HTML, even if amended since
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            text/html: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/results.csv:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getResultsCsv
      tags: [Downloads]
      summary: The results as a table
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            text/csv: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/results.xlsx:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getResultsXlsx
      tags: [Downloads]
      summary: The results as a workbook
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/results.json:
    parameters: [{$ref: '#/components/parameters/run'}]
    get:
      operationId: getResultsJson
      tags: [Downloads]
      summary: The results as a JSON file
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [format, samples]
                properties:
                  format: {type: integer}
                  samples:
                    type: array
                    items:
                      type: object
                      required: [sample, valid, simulated, results, checks, deviations, notes]
                      properties:
                        sample: {type: string}
                        valid: {type: boolean}
                        simulated: {type: boolean}
                        results: {type: object, additionalProperties: {$ref: '#/components/schemas/Result'}}
                        checks: {type: array, items: {$ref: '#/components/schemas/Check'}}
                        deviations: {type: array, items: {type: string}}
                        notes: {type: array, items: {type: string}}
                      additionalProperties: true
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/preview:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: preview
      tags: [Review]
      summary: What a correction would give
      description: Nothing is stored.
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                edits: {type: array, items: {$ref: '#/components/schemas/Edit'}, description: 'All of the run''s edits, in order. Left out, they stay.'}
                fields: {type: object, additionalProperties: true, description: 'All of the run''s entries. Left out, they stay.'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Preview'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/correct:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: correct
      tags: [Review]
      summary: Correct the integration or the entries
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [revision, reason]
              properties:
                revision: {type: integer, description: The run's `revision` that the change was made on.}
                reason: {type: string}
                edits: {type: array, items: {$ref: '#/components/schemas/Edit'}, description: 'All of the run''s edits, in order. Left out, they stay.'}
                fields: {type: object, additionalProperties: true, description: 'All of the run''s entries. Left out, they stay.'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/confirm-peaks:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: confirmPeaks
      tags: [Review]
      summary: Accept the names of the doubtful peaks
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Seen'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/exclude:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: exclude
      tags: [Review]
      summary: Leave the run out of its result or calibration
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Seen'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/include:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: include
      tags: [Review]
      summary: Take it in again
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Seen'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/evaluate:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: evaluate
      tags: [Review]
      summary: Evaluate with the calibration now in force
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/comparisons:
    parameters: [{$ref: '#/components/parameters/run'}]
    put:
      operationId: setComparisons
      tags: [Review]
      summary: Set what the result is held against
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Comparisons'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Run'}}
        default: {$ref: '#/components/responses/Refused'}
  /runs/{run}/approve:
    parameters: [{$ref: '#/components/parameters/run'}]
    post:
      operationId: approve
      tags: [Review]
      summary: Issue the protocol, or an amendment
      x-role: reviewer
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [result_revision]
              properties:
                result_revision: {type: integer, description: The run's `result_revision` that was reviewed.}
                reason: {type: string, description: 'For an amendment. Left out, the corrections'' reasons.'}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Protocol'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods:
    get:
      operationId: listMethods
      tags: [Methods]
      summary: The methods
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [methods]
                properties:
                  methods: {type: array, items: {$ref: '#/components/schemas/MethodSummary'}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: addMethod
      tags: [Methods]
      summary: Add a method of the laboratory's own
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Definition'}}
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, contentMediaType: application/octet-stream, description: A method file in TOML.}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: getMethod
      tags: [Methods]
      summary: Its roles, declared fields, settings and conditions
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/settings:
    parameters: [{$ref: '#/components/parameters/method'}]
    put:
      operationId: setSettings
      tags: [Methods]
      summary: Set the laboratory's values
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {type: object, additionalProperties: true, description: Values for the method's `setting_fields`.}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/conditions:
    parameters: [{$ref: '#/components/parameters/method'}]
    put:
      operationId: setConditions
      tags: [Methods]
      summary: Set the conditions and integration events
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Conditions'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
    delete:
      operationId: resetConditions
      tags: [Methods]
      summary: Go back to the method's own conditions
      x-role: admin
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/definition:
    parameters: [{$ref: '#/components/parameters/method'}]
    put:
      operationId: setDefinition
      tags: [Methods]
      summary: Redefine an own method
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Definition'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Method'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/specifications:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: getSpecifications
      tags: [Methods]
      summary: The specifications
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Specifications'}}
        default: {$ref: '#/components/responses/Refused'}
    put:
      operationId: setSpecifications
      tags: [Methods]
      summary: Replace the specifications
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Specifications'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Specifications'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/next-step:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: getNextStep
      tags: [Methods]
      summary: What to inject next, and the consumables
      x-role: operator
      parameters:
      - {name: calibrating, in: query, schema: {type: boolean, description: 'For a new calibration, even if one is in force.'}}
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/NextStep'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/consumables/{consumable}/replace:
    parameters: [{$ref: '#/components/parameters/method'}, {$ref: '#/components/parameters/consumable'}]
    post:
      operationId: replaceConsumable
      tags: [Methods]
      summary: Say that a consumable is new
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/NextStep'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/calibrations:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: listCalibrations
      tags: [Calibrations]
      summary: The newest 20 versions
      description: The first is in force.
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [calibrations]
                properties:
                  calibrations: {type: array, items: {$ref: '#/components/schemas/CalibrationSummary'}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: putInForce
      tags: [Calibrations]
      summary: Put the next calibration in force
      x-role: operator
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Calibration'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/calibrations/{version}:
    parameters: [{$ref: '#/components/parameters/method'}, {$ref: '#/components/parameters/version'}]
    get:
      operationId: getCalibration
      tags: [Calibrations]
      summary: One version
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Calibration'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/calibrations/next:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: getNextCalibration
      tags: [Calibrations]
      summary: The calibration being made
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Calibration'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/calibrations/next/discard:
    parameters: [{$ref: '#/components/parameters/method'}]
    post:
      operationId: discardStandards
      tags: [Calibrations]
      summary: Start the next calibration afresh
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Calibration'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/calibrations/next/keep-standards:
    parameters: [{$ref: '#/components/parameters/method'}]
    post:
      operationId: keepStandards
      tags: [Calibrations]
      summary: Take the standards in force into the next calibration
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Calibration'}}
        default: {$ref: '#/components/responses/Refused'}
  /methods/{method}/charts:
    parameters: [{$ref: '#/components/parameters/method'}]
    get:
      operationId: getCharts
      tags: [Calibrations]
      summary: Control charts
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [controls, responses, retention_times]
                properties:
                  controls: {type: array, items: {$ref: '#/components/schemas/Chart'}}
                  responses: {type: array, items: {$ref: '#/components/schemas/Chart'}}
                  retention_times: {type: array, items: {$ref: '#/components/schemas/Chart'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence:
    get:
      operationId: getSequence
      tags: [Sequence]
      summary: The queue
      x-role: operator
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/options:
    put:
      operationId: setSequenceOptions
      tags: [Sequence]
      summary: Set the injection, the interval and the standby
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/SequenceOptions'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/start:
    post:
      operationId: startSequence
      tags: [Sequence]
      summary: Start, or go on after a pause
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/pause:
    post:
      operationId: pauseSequence
      tags: [Sequence]
      summary: Pause after the run under way
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/clear:
    post:
      operationId: clearSequence
      tags: [Sequence]
      summary: Empty the queue
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/items:
    post:
      operationId: addItems
      tags: [Sequence]
      summary: Queue runs, all or none
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [items]
              properties:
                items: {type: array, items: {$ref: '#/components/schemas/Order'}}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Queued'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/import:
    post:
      operationId: importItems
      tags: [Sequence]
      summary: Queue the rows of a CSV or xlsx file, all or none
      x-role: operator
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file, method]
              properties:
                file: {type: string, contentMediaType: application/octet-stream}
                method: {type: string, description: For rows that name none.}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Queued'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/items/{item}:
    parameters: [{$ref: '#/components/parameters/item'}]
    put:
      operationId: changeItem
      tags: [Sequence]
      summary: Change a queued run
      x-role: operator
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Order'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
    delete:
      operationId: removeItem
      tags: [Sequence]
      summary: Remove it
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /sequence/items/{item}/move:
    parameters: [{$ref: '#/components/parameters/item'}]
    post:
      operationId: moveItem
      tags: [Sequence]
      summary: Move it
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [position]
              properties:
                position: {type: integer, description: 'From 0, among the runs still queued.'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Sequence'}}
        default: {$ref: '#/components/responses/Refused'}
  /laboratory:
    get:
      operationId: getLaboratory
      tags: [Settings]
      summary: The details that head a protocol
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Laboratory'}}
        default: {$ref: '#/components/responses/Refused'}
    put:
      operationId: setLaboratory
      tags: [Settings]
      summary: Set them
      x-role: admin
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Laboratory'}}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Laboratory'}}
        default: {$ref: '#/components/responses/Refused'}
  /clock:
    get:
      operationId: getClock
      tags: [Settings]
      summary: The device's time
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Clock'}}
        default: {$ref: '#/components/responses/Refused'}
    put:
      operationId: setClock
      tags: [Settings]
      summary: Set or confirm it
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [now]
              properties:
                now: {$ref: '#/components/schemas/Time'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Clock'}}
        default: {$ref: '#/components/responses/Refused'}
  /mqtt:
    get:
      operationId: getMqtt
      tags: [Settings]
      summary: The broker and the outbox
      x-role: admin
      parameters:
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Mqtt'}}
        default: {$ref: '#/components/responses/Refused'}
    put:
      operationId: setMqtt
      tags: [Settings]
      summary: Set the broker
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                enabled: {type: boolean}
                host: {type: string}
                port: {type: [integer, 'null']}
                topic: {type: string}
                tls: {type: boolean}
                username: {type: string}
                ca_certificate: {type: string, description: 'PEM. If empty, the system''s authorities are trusted.'}
                password: {type: string, description: 'Never shown again. Left out, it stays.'}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Mqtt'}}
        default: {$ref: '#/components/responses/Refused'}
  /audit:
    get:
      operationId: getAudit
      tags: [Settings]
      summary: The audit trail
      description: Newest first, 100 at a time; pass the answer's `before` for the next ones.
      x-role: operator
      parameters:
      - {name: run, in: query, schema: {type: integer, description: Only this run and its replicates.}}
      - {name: before, in: query, schema: {type: integer}}
      - {$ref: '#/components/parameters/lang'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [entries, before]
                properties:
                  entries: {type: array, items: {$ref: '#/components/schemas/AuditEntry'}}
                  before: {type: [integer, 'null']}
        default: {$ref: '#/components/responses/Refused'}
  /backup.zip:
    get:
      operationId: getBackup
      tags: [Settings]
      summary: The whole data folder, for `peakpi restore`
      description: It holds password hashes and the password for the broker.
      x-role: admin
      responses:
        '200':
          description: OK
          content:
            application/zip: {}
        default: {$ref: '#/components/responses/Refused'}
  /openapi.yaml:
    get:
      operationId: getDescription
      tags: [Settings]
      summary: This file
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/yaml: {}
        default: {$ref: '#/components/responses/Refused'}
  /me:
    get:
      operationId: getMe
      tags: [Accounts]
      summary: The caller's account
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Account'}}
        default: {$ref: '#/components/responses/Refused'}
  /me/password:
    put:
      operationId: setPassword
      tags: [Accounts]
      summary: Change one's own password
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [present_password, password]
              properties:
                present_password: {type: string}
                password: {type: string}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Account'}}
        default: {$ref: '#/components/responses/Refused'}
  /accounts:
    get:
      operationId: listAccounts
      tags: [Accounts]
      summary: Everyone
      x-role: admin
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                type: object
                required: [accounts]
                properties:
                  accounts: {type: array, items: {$ref: '#/components/schemas/Account'}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: addAccount
      tags: [Accounts]
      summary: Add an account
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, password]
              properties:
                name: {type: string}
                role: {type: string, enum: [operator, reviewer, admin]}
                password: {type: string}
      responses:
        '201':
          description: Created
          content:
            application/json: {schema: {$ref: '#/components/schemas/Account'}}
        default: {$ref: '#/components/responses/Refused'}
  /accounts/{name}:
    parameters: [{$ref: '#/components/parameters/name'}]
    patch:
      operationId: changeAccount
      tags: [Accounts]
      summary: Change an account, or switch it off
      description: What is left out stays.
      x-role: admin
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                role: {type: string, enum: [operator, reviewer, admin]}
                active: {type: boolean}
                password: {type: string}
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Account'}}
        default: {$ref: '#/components/responses/Refused'}
  /tokens:
    get:
      operationId: listTokens
      tags: [Accounts]
      summary: One's own tokens
      description: An administrator sees everyone's.
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Tokens'}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: addToken
      tags: [Accounts]
      summary: Make a token with the caller's role
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [label]
              properties:
                label: {type: string}
      responses:
        '201':
          description: Created
          content:
            application/json:
              schema:
                type: object
                required: [id, account, label, made_at, token]
                properties:
                  id: {type: string}
                  account: {type: string}
                  label: {type: string}
                  made_at: {$ref: '#/components/schemas/Time'}
                  token: {type: string, description: Given this once.}
        default: {$ref: '#/components/responses/Refused'}
  /tokens/{token}:
    parameters: [{$ref: '#/components/parameters/token'}]
    delete:
      operationId: revokeToken
      tags: [Accounts]
      summary: Revoke a token by its id
      x-role: operator
      responses:
        '200':
          description: OK
          content:
            application/json: {schema: {$ref: '#/components/schemas/Tokens'}}
        default: {$ref: '#/components/responses/Refused'}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    run: {name: run, in: path, required: true, schema: {type: integer}}
    serial: {name: serial, in: path, required: true, schema: {type: integer}}
    version: {name: version, in: path, required: true, schema: {type: integer}}
    item: {name: item, in: path, required: true, schema: {type: integer}}
    method: {name: method, in: path, required: true, schema: {type: string}}
    consumable: {name: consumable, in: path, required: true, schema: {type: string}}
    name: {name: name, in: path, required: true, schema: {type: string}}
    token: {name: token, in: path, required: true, schema: {type: string}}
    lang: {name: lang, in: query, schema: {type: string, enum: [en, ru, zh]}}
  responses:
    Refused:
      description: 401 no valid token; 403 the role, the origin or the host name; 404 not found; 409 not now; 413 too large; 415 not JSON; 422 a bad field; 429 too
        often; 503 the instrument does not answer; 507 the disk cannot be written.
      content:
        application/json: {schema: {$ref: '#/components/schemas/Error'}}
  schemas:
    Time: {type: string, description: 'The device''s local time in ISO 8601, with no zone.', examples: ['2025-03-31T14:05:00']}
    Error:
      type: object
      required: [error, field]
      properties:
        error: {type: string, description: What is wrong and what to do.}
        field: {type: [string, 'null'], description: 'The bad field''s path, such as `masses_g.ethanol`.'}
    Zone:
      type: object
      required: [name, temperature_c, setpoint_c, duty, stable]
      properties:
        name: {type: string}
        temperature_c: {type: [number, 'null']}
        setpoint_c: {type: [number, 'null'], description: Null while off.}
        duty: {type: number, description: 0 to 1.}
        stable: {type: boolean}
    Heaters:
      type: object
      required: [state, zones]
      properties:
        state: {type: string, enum: [idle, equilibrating, ready, running, fault]}
        zones: {type: array, items: {$ref: '#/components/schemas/Zone'}}
    Status:
      type: object
      required: [state, zones, simulated, signal, unit, elapsed_s, length_s, run, waiting_for, faults, warnings, autotune, clock_set]
      properties:
        state: {type: string, enum: [idle, equilibrating, ready, running, fault]}
        zones: {type: array, items: {$ref: '#/components/schemas/Zone'}}
        simulated: {type: boolean}
        signal: {type: [number, 'null']}
        unit: {type: string}
        elapsed_s: {type: number}
        length_s: {type: number}
        run: {type: [integer, 'null']}
        waiting_for: {type: array, items: {type: string}}
        faults: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
        autotune:
          type:
          - object
          - 'null'
          required: [zone, state, message]
          properties:
            zone: {type: string}
            state: {type: string, enum: [running, done, failed]}
            message: {type: string}
        clock_set: {type: boolean}
    Order:
      type: object
      description: An injection. Its other keys are the role's `fields`, which GET /methods/{method} declares.
      required: [method]
      properties:
        method: {type: string}
        role: {type: string, description: 'Left out, the method''s sample.'}
      additionalProperties: true
      examples:
      - {method: en12916, sample: Tank 7, mass_g: 1.0, volume_ml: 10.0}
    Made:
      type: object
      required: [id]
      properties:
        id: {type: integer}
    Result:
      type: object
      required: [value, reported, unit]
      properties:
        value: {type: [number, 'null'], description: Unrounded.}
        reported: {type: string, description: 'The protocol''s figure, such as `21.3` or `<0.001`.'}
        unit: {type: string}
        uncertainty: {type: string}
    Check:
      type: object
      required: [id, clause, passed, value, limit, message, label, unit, advice]
      properties:
        id: {type: string}
        clause: {type: string}
        passed: {type: [boolean, 'null'], description: Null if not assessed.}
        value: {type: [number, 'null']}
        limit: {type: string}
        message: {type: string}
        label: {type: string}
        unit: {type: string}
        advice: {type: boolean, description: A failure only warns.}
    Edit:
      type: object
      description: A correction to the integration. `time_s` picks the peak that covers it.
      required: [kind, time_s]
      properties:
        kind: {type: string, enum: [move_start, move_end, move_baseline, split, merge, add, delete, marker, assign]}
        time_s: {type: number}
        to_s: {type: [number, 'null'], description: 'The new limit, or the end of a merged or added peak.'}
        start_level: {type: [number, 'null']}
        end_level: {type: [number, 'null']}
        name: {type: string, description: 'The marker, or the compound.'}
    Protocol:
      type: object
      required: [serial, number, result_revision, issued_at, approver, replaces, reason]
      properties:
        serial: {type: integer}
        number: {type: string}
        result_revision: {type: integer}
        issued_at: {$ref: '#/components/schemas/Time'}
        approver: {type: string}
        replaces: {type: [string, 'null'], description: The number that this amends.}
        reason: {type: [string, 'null']}
    Comparisons:
      type: object
      properties:
        specification: {type: [string, 'null']}
        duplicate: {type: [integer, 'null'], description: The run of a duplicate determination.}
        other_laboratory: {type: object, additionalProperties: {type: number}, description: By result key.}
    RunSummary:
      type: object
      required: [id, status, method, role, sample, made_at, operator, simulated, excluded, valid, protocol]
      properties:
        id: {type: integer}
        status: {type: string, enum: [waiting, running, done, aborted, interrupted]}
        method: {type: string}
        role: {type: string}
        sample: {type: string}
        made_at: {$ref: '#/components/schemas/Time'}
        operator: {type: string}
        simulated: {type: boolean}
        excluded: {type: boolean}
        valid: {type: [boolean, 'null'], description: 'Null until the result is complete, and for a standard; false for a run that did not finish.'}
        protocol: {type: [string, 'null'], description: The number under which the newest result is issued.}
    Run:
      type: object
      required: [id, status, method, role, sample, made_at, operator, simulated, excluded, valid, protocol, points, provisional, results, checks, deviations, notes,
        result_revision, outdated, calibration, comparisons, conformity, fields, revision, edits, excluded_because, replicates, protocols, sha256, ended_because]
      properties:
        id: {type: integer}
        status: {type: string, enum: [waiting, running, done, aborted, interrupted]}
        method: {type: string}
        role: {type: string}
        sample: {type: string}
        made_at: {$ref: '#/components/schemas/Time'}
        operator: {type: string}
        simulated: {type: boolean}
        excluded: {type: boolean}
        valid: {type: [boolean, 'null'], description: 'Null until the result is complete, and for a standard; false for a run that did not finish.'}
        protocol: {type: [string, 'null'], description: The number under which the newest result is issued.}
        points: {type: integer}
        provisional: {type: boolean, description: 'The run is under way, or replicates are still due.'}
        results: {type: object, additionalProperties: {$ref: '#/components/schemas/Result'}}
        checks: {type: array, items: {$ref: '#/components/schemas/Check'}}
        deviations: {type: array, items: {type: string}}
        notes: {type: array, items: {type: string}}
        result_revision: {type: [integer, 'null']}
        outdated: {type: [string, 'null'], description: Why the result must be evaluated or compared again before approval.}
        calibration: {type: [integer, 'null'], description: The version that the result rests on.}
        comparisons: {anyOf: [{$ref: '#/components/schemas/Comparisons'}, {type: 'null'}]}
        conformity:
          type:
          - object
          - 'null'
          required: [specification, decision, rule]
          properties:
            specification: {type: string}
            decision: {type: string, enum: [conforms, does_not_conform, undecided]}
            rule: {type: string}
        fields: {type: object, additionalProperties: true, description: What was entered.}
        revision: {type: integer}
        edits: {type: array, items: {$ref: '#/components/schemas/Edit'}}
        excluded_because: {type: [string, 'null']}
        replicates: {type: array, items: {type: integer}, description: 'The runs that share this result, itself included.'}
        protocols: {type: array, items: {$ref: '#/components/schemas/Protocol'}}
        sha256: {type: [string, 'null'], description: Of the raw data.}
        ended_because: {type: [string, 'null']}
    Peak:
      type: object
      required: [key, label, doubtful, rt_s, area, height, start_s, end_s, width_half_s, baseline, code, tailing, plates, resolution, signal_to_noise, clipped, negative,
        manual]
      properties:
        key: {type: [string, 'null'], description: The compound.}
        label: {type: [string, 'null']}
        doubtful: {type: boolean}
        rt_s: {type: number}
        area: {type: number}
        height: {type: number}
        start_s: {type: number}
        end_s: {type: number}
        width_half_s: {type: number}
        baseline: {type: array, items: {type: array, items: {type: number}}, description: Pairs of time and level.}
        code: {type: string}
        tailing: {type: [number, 'null']}
        plates: {type: [number, 'null']}
        resolution: {type: [number, 'null']}
        signal_to_noise: {type: [number, 'null']}
        clipped: {type: boolean}
        negative: {type: boolean}
        manual: {type: boolean}
    Region:
      type: object
      required: [key, label, start_s, end_s, start_level, end_level, area]
      properties:
        key: {type: string}
        label: {type: string}
        start_s: {type: number}
        end_s: {type: number}
        start_level: {type: number}
        end_level: {type: number}
        area: {type: number}
    Marker:
      type: object
      required: [name, time_s, level, movable]
      properties:
        name: {type: string}
        time_s: {type: number}
        level: {type: [number, 'null']}
        movable: {type: boolean}
    Peaks:
      type: object
      required: [peaks, regions, markers]
      properties:
        peaks: {type: array, items: {$ref: '#/components/schemas/Peak'}}
        regions: {type: array, items: {$ref: '#/components/schemas/Region'}}
        markers: {type: array, items: {$ref: '#/components/schemas/Marker'}}
    Preview:
      type: object
      description: For a standard, `valid` and `checks` are its calibration's.
      required: [valid, results, checks, deviations, notes, peaks, regions, markers]
      properties:
        valid: {type: [boolean, 'null']}
        results: {type: object, additionalProperties: {$ref: '#/components/schemas/Result'}}
        checks: {type: array, items: {$ref: '#/components/schemas/Check'}}
        deviations: {type: array, items: {type: string}}
        notes: {type: array, items: {type: string}}
        peaks: {type: array, items: {$ref: '#/components/schemas/Peak'}}
        regions: {type: array, items: {$ref: '#/components/schemas/Region'}}
        markers: {type: array, items: {$ref: '#/components/schemas/Marker'}}
    Seen:
      type: object
      required: [revision, reason]
      properties:
        revision: {type: integer, description: The run's `revision` that the change was made on.}
        reason: {type: string}
    Field:
      type: object
      description: A declared input. `amounts` is an object from some `choices` to numbers, `group` an object of `parts`, `rows` a list of those.
      required: [key, kind, label, unit, required, default, minimum, maximum, example, hint, choices, parts]
      properties:
        key: {type: string}
        kind: {type: string, enum: [number, integer, text, flag, choice, date, datetime, amounts, group, rows]}
        label: {type: string}
        unit: {type: string}
        required: {type: boolean}
        default: {}
        minimum: {type: [number, 'null']}
        maximum: {type: [number, 'null']}
        example: {}
        hint: {type: [string, 'null']}
        choices: {type: object, additionalProperties: {type: string}}
        parts: {type: array, items: {$ref: '#/components/schemas/Field'}}
    Conditions:
      type: object
      properties:
        length_s: {type: number}
        rate_hz: {type: number}
        zones:
          type: array
          items:
            type: object
            required: [start_c]
            properties:
              zone: {type: string}
              start_c: {type: number}
              hold_s: {type: number}
              tolerance_c: {type: number}
        ramps:
          type: array
          items:
            type: object
            required: [rate_c_min, to_c]
            properties:
              zone: {type: string}
              rate_c_min: {type: number}
              to_c: {type: number}
              hold_s: {type: number}
        outputs:
          type: array
          items:
            type: object
            required: [output, time_s]
            properties:
              output: {type: string}
              time_s: {type: number}
              'on': {type: boolean}
              when: {type: string, description: A yes/no field of the injection that must be yes.}
        events:
          type: array
          items:
            type: object
            required: [kind]
            properties:
              kind: {type: string, enum: ['off', valley_to_valley, hold_baseline, skim, negative_peaks, min_area, min_height, group]}
              start_s: {type: number}
              end_s: {type: [number, 'null']}
              value: {type: [number, 'null']}
              name: {type: string}
        blank_run: {type: integer, description: A run to subtract.}
    Definition:
      type: object
      description: A laboratory's own method, with the keys of a method file.
      required: [id, title, quantitation, compounds]
      properties:
        id: {type: string}
        title: {type: string}
        quantitation: {type: string, enum: [external_standard, internal_standard, area_percent]}
        compounds:
          type: array
          items:
            type: object
            required: [key]
            properties:
              key: {type: string}
              retention_s: {type: number}
            additionalProperties: true
      additionalProperties: true
    MethodSummary:
      type: object
      required: [id, version, designation, title, own]
      properties:
        id: {type: string}
        version: {type: integer}
        designation: {type: string}
        title: {type: string}
        own: {type: boolean, description: Defined by the laboratory.}
    Method:
      type: object
      required: [id, version, designation, title, own, roles, quantities, compounds, setting_fields, settings, conditions, definition]
      properties:
        id: {type: string}
        version: {type: integer}
        designation: {type: string}
        title: {type: string}
        own: {type: boolean, description: Defined by the laboratory.}
        roles:
          type: array
          items:
            type: object
            required: [key, kind, label, replicated, fields]
            properties:
              key: {type: string}
              kind: {type: string, enum: [system, standard, sample, control]}
              label: {type: string}
              replicated: {type: boolean}
              fields: {type: array, items: {$ref: '#/components/schemas/Field'}}
        quantities:
          type: array
          items:
            type: object
            required: [key, label, unit]
            properties:
              key: {type: string}
              label: {type: string}
              unit: {type: string}
        compounds: {type: object, additionalProperties: {type: string}}
        setting_fields: {type: array, items: {$ref: '#/components/schemas/Field'}}
        settings: {type: object, additionalProperties: true}
        conditions: {$ref: '#/components/schemas/Conditions'}
        definition: {anyOf: [{$ref: '#/components/schemas/Definition'}, {type: 'null'}]}
    Specifications:
      type: object
      required: [specifications]
      properties:
        specifications:
          type: array
          items:
            type: object
            required: [name]
            properties:
              name: {type: string}
              minimum: {type: object, additionalProperties: {type: number}}
              maximum: {type: object, additionalProperties: {type: number}}
              rule: {type: string, enum: [simple, guarded_acceptance, guarded_rejection]}
        usual: {type: [string, 'null'], description: The one that new samples are judged by.}
    NextStep:
      type: object
      required: [role, text, fields, nominal, calibrated, notices, consumables]
      properties:
        role: {type: string}
        text: {type: string}
        fields: {type: object, additionalProperties: true, description: As far as they are known.}
        nominal: {type: boolean, description: '`fields` holds a standard''s nominal amounts; send what was weighed.'}
        calibrated: {type: boolean}
        notices: {type: array, items: {type: string}}
        consumables:
          type: array
          items:
            type: object
            required: [key, label, life, used, spent]
            properties:
              key: {type: string}
              label: {type: string}
              life: {type: integer}
              used: {type: integer}
              spent: {type: boolean}
    CalibrationSummary:
      type: object
      required: [version, valid, complete, method, calibrated_at, simulated, runs]
      properties:
        version: {type: [integer, 'null'], description: Null until it is put in force.}
        valid: {type: boolean}
        complete: {type: boolean}
        method: {type: string}
        calibrated_at: {$ref: '#/components/schemas/Time'}
        simulated: {type: boolean}
        runs: {type: array, items: {type: integer}}
    Calibration:
      type: object
      required: [version, valid, complete, method, calibrated_at, simulated, runs, checks, curves, retention_s, conditions]
      properties:
        version: {type: [integer, 'null'], description: Null until it is put in force.}
        valid: {type: boolean}
        complete: {type: boolean}
        method: {type: string}
        calibrated_at: {$ref: '#/components/schemas/Time'}
        simulated: {type: boolean}
        runs: {type: array, items: {type: integer}}
        checks: {type: array, items: {$ref: '#/components/schemas/Check'}}
        curves:
          type: array
          items:
            type: object
            description: amount = slope × response + intercept
            required: [key, label, amount_unit, slope, intercept, correlation, points]
            properties:
              key: {type: string}
              label: {type: string}
              amount_unit: {type: string}
              slope: {type: number}
              intercept: {type: number}
              correlation: {type: [number, 'null']}
              points:
                type: array
                items:
                  type: object
                  required: [injection, response, amount, residual]
                  properties:
                    injection: {type: string, description: '`#` and the run''s id.'}
                    response: {type: number}
                    amount: {type: number}
                    residual: {type: number}
        retention_s: {type: object, additionalProperties: {type: number}}
        conditions: {anyOf: [{$ref: '#/components/schemas/Conditions'}, {type: 'null'}]}
    Series:
      type: object
      required: [title, unit, points]
      properties:
        title: {type: string}
        unit: {type: string}
        points:
          type: array
          items:
            type: object
            required: [at, value]
            properties:
              at: {$ref: '#/components/schemas/Time'}
              value: {type: number}
    Chart:
      type: object
      required: [title, unit, points, limits]
      properties:
        title: {type: string}
        unit: {type: string}
        points:
          type: array
          items:
            type: object
            required: [at, value]
            properties:
              at: {$ref: '#/components/schemas/Time'}
              value: {type: number}
        limits:
          type:
          - object
          - 'null'
          description: Null with fewer than five points.
          required: [centre, sigma, warning_limits, action_limits, provisional, in_control, flags]
          properties:
            centre: {type: number}
            sigma: {type: number}
            warning_limits: {type: array, items: {type: number}}
            action_limits: {type: array, items: {type: number}}
            provisional: {type: boolean}
            in_control: {type: boolean}
            flags: {type: array, items: {type: array, items: {type: string, enum: [action, warning, shift, trend]}}, description: 'For each point, the rules that
                it breaks.'}
    SequenceOptions:
      type: object
      properties:
        injection: {type: string, enum: [contact, valve]}
        repeat_every_min: {type: number}
        pause_on_failure: {type: boolean}
        standby: {type: string, enum: [hold, 'off']}
    Sequence:
      type: object
      required: [state, paused_because, options, items]
      properties:
        state: {type: string, enum: [stopped, running, paused]}
        paused_because: {type: [string, 'null']}
        options: {$ref: '#/components/schemas/SequenceOptions'}
        items:
          type: array
          items:
            type: object
            required: [id, method, role, fields, run]
            properties:
              id: {type: integer}
              method: {type: string}
              role: {type: string}
              fields: {type: object, additionalProperties: true}
              run: {type: [integer, 'null'], description: Null until it has started.}
    Queued:
      type: object
      required: [ids]
      properties:
        ids: {type: array, items: {type: integer}}
    Laboratory:
      type: object
      properties:
        name: {type: string}
        address: {type: string}
        contact: {type: string}
        accreditation: {type: string}
        instrument: {type: string}
        number_prefix: {type: string}
    Clock:
      type: object
      required: [now, clock_set]
      properties:
        now: {$ref: '#/components/schemas/Time'}
        clock_set: {type: boolean}
    Mqtt:
      type: object
      required: [settings, has_password, connected, problem, waiting]
      properties:
        settings:
          type: object
          required: [enabled, host, port, topic, tls, username, ca_certificate]
          properties:
            enabled: {type: boolean}
            host: {type: string}
            port: {type: [integer, 'null']}
            topic: {type: string}
            tls: {type: boolean}
            username: {type: string}
            ca_certificate: {type: string, description: 'PEM. If empty, the system''s authorities are trusted.'}
        has_password: {type: boolean}
        connected: {type: boolean}
        problem: {type: [string, 'null']}
        waiting: {type: integer, description: Results that the broker has not yet taken.}
    AuditEntry:
      type: object
      required: [id, hash, who, at, clock_set, what, why, run, old, new]
      properties:
        id: {type: integer}
        hash: {type: string}
        who: {type: string}
        at: {$ref: '#/components/schemas/Time'}
        clock_set: {type: boolean}
        what: {type: string}
        why: {type: [string, 'null']}
        run: {type: [integer, 'null']}
        old: {description: For people to read; its shape may change.}
        new: {description: Likewise.}
    Account:
      type: object
      required: [name, role, active]
      properties:
        name: {type: string}
        role: {type: string, enum: [operator, reviewer, admin]}
        active: {type: boolean}
    Tokens:
      type: object
      required: [tokens]
      properties:
        tokens:
          type: array
          items:
            type: object
            required: [id, account, label, made_at]
            properties:
              id: {type: string}
              account: {type: string}
              label: {type: string}
              made_at: {$ref: '#/components/schemas/Time'}
