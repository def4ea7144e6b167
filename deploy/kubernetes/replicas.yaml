apiVersion: apps/v1
kind: Deployment
metadata:
  name: whenabouts
  labels:
    app.kubernetes.io/name: whenabouts
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: whenabouts
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: whenabouts
    spec:
      # The drain time, and then time to hand work back to a slow database.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      # They would add variables such as WHENABOUTS_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: whenabouts
      containers:
        - name: whenaboutsd
          image: whenabouts
          env:
            - name: WHENABOUTSD_STORE
              valueFrom:
                secretKeyRef:
                  name: whenabouts-store
                  key: uri
            - name: WHENABOUTSD_TOKENS
              value: /run/secrets/whenabouts/tokens
            - name: WHENABOUTSD_DRAIN_TIME
              value: 10s
            - name: WHENABOUTSD_LOG_FORMAT
              value: json
          ports:
            - name: grpc
              containerPort: 7410
            - name: http
              containerPort: 7411
          # The server takes its number of workers and its memory budget from the limits.
          resources:
            requests:
              cpu: "1"
              memory: 2Gi
            limits:
              cpu: "2"
              memory: 2Gi
          startupProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 2
            failureThreshold: 150
          # Not /readyz: a restart does not bring the database back.
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tokens
              mountPath: /run/secrets/whenabouts
              readOnly: true
      volumes:
        - name: tokens
          secret:
            secretName: whenabouts-tokens
            defaultMode: 288 # 0440
---
# One address for each replica, for the proxy and Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: replicas
  labels:
    app.kubernetes.io/name: whenabouts
spec:
  clusterIP: None
  # The proxy checks for itself, and Prometheus must see a replica that has lost the database.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: whenabouts
  ports:
    - name: grpc
      port: 7410
    - name: http
      port: 7411
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: whenabouts
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: whenabouts
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: whenabouts
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: whenabouts
  minReplicas: 2
  # With one more during an update, that is 81 of PostgreSQL's default 100 connections.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 80
  behavior:
    # A replica that goes takes its caches and its watchers' connections with it.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - type: Pods
          value: 1
          periodSeconds: 120
