apiVersion: apps/v1
kind: Deployment
metadata:
  name: whenabouts-proxy
  labels:
    app.kubernetes.io/name: whenabouts-proxy
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: whenabouts-proxy
  template:
    metadata:
      labels:
        app.kubernetes.io/name: whenabouts-proxy
    spec:
      # More than the pause below and hard-stop-after in haproxy.cfg together.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        runAsGroup: 99
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: whenabouts-proxy
      containers:
        - name: haproxy
          image: haproxy:2.8
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
            # In full, since HAProxy does not use the search list.
            - name: WHENABOUTS_REPLICAS
              value: replicas.$(NAMESPACE).svc.cluster.local
          ports:
            - name: grpc
              containerPort: 7410
            - name: http
              containerPort: 7411
          resources:
            requests:
              cpu: 100m
              memory: 256Mi
            limits:
              cpu: "1"
              memory: 1Gi
          livenessProbe:
            tcpSocket:
              port: http
          # Passes once a replica answers through this proxy.
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Until the service has stopped sending new connections here.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: configuration
              mountPath: /usr/local/etc/haproxy
              readOnly: true
      volumes:
        - name: configuration
          configMap:
            name: whenabouts-proxy
---
# What clients connect to.
apiVersion: v1
kind: Service
metadata:
  name: whenabouts
  labels:
    app.kubernetes.io/name: whenabouts-proxy
spec:
  selector:
    app.kubernetes.io/name: whenabouts-proxy
  ports:
    - name: grpc
      port: 7410
      appProtocol: kubernetes.io/h2c
    - name: http
      port: 7411
      appProtocol: http
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: whenabouts-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: whenabouts-proxy
